import { isTopicChannel } from './channel.ts';
import { normalise } from './text.ts';

export const kinds = [
  'mv',
  'teaser',
  'performance',
  'dance_practice',
  'fancam',
  'audio',
  'cover',
  'reaction',
  'short',
  'other',
] as const;
export type Kind = (typeof kinds)[number];

export interface VideoDescription {
  title: string | null;
  channelTitle: string | null;
  /** YouTube gives 0 for a stream that has not ended, which counts as unknown. */
  durationSeconds: number | null;
}

/** YouTube's limit for a Short. Longer videos carry #shorts too, to reach its feed. */
const maxShortSeconds = 180;
/** No whole song is this brief. Durations are rounded up, so a minute often reads 61. */
const maxClipSeconds = 61;
/** Anything longer is a stream, a programme or a playlist, whatever song it names. */
const maxSongSeconds = 20 * 60;

/** A pattern over lower-case text. Latin phrases must be whole words; Korean and Japanese ones run into others. */
const phrases = (latin: string, others: string): RegExp => new RegExp(`(?<![a-z])(?:${latin})(?![a-z])|${others}`);

const shortsTag = /#(?:(?:youtube|yt)?shorts?(?![a-z])|shorts(?:feed|video)|쇼츠|숏츠|ショート)/;
const reaction = phrases(
  '(?<!chain )reactions?|reacts|react(?:ing)? to|first time (?:hearing|watching|listening)',
  '리액션|리엑션|(?:뮤비|해외) ?반응|リアクション|海外の反応|同時視聴',
);
/** Videos about a release, which name its kind without being it. */
const aboutARelease = phrases(
  'behind(?:[ -]the[ -]scenes?| (?:film|story|cuts?|clip|video|ep)|(?! [a-z]))|(?:m/?v|video|practice) (?:behind|bts(?! *\\S)|shoot(?:ing)?|sketch|making|review|theory|explained)|' +
    'making(?:[ -]of| film| video| movie|(?! [a-z]))|(?:shoot|jacket|recording) sketch|commentary|interview|unboxing|vlog|' +
    'documentary|tutorial|line distribution|cheer(?:ing)? guide|fan ?chant|fan ?made|fmv|parody|(?<!#)karaoke|news',
  '비하인드|메이킹|촬영 ?(?:현장|스케치)|코멘터리|인터뷰|언박싱|앨범깡|브이로그|응원법|노래방|뉴스(?!페이스)|해석(?<!가사.?해석)|안무 ?배우기|' +
    'メイキング|ビハインド|舞台裏|インタビュー|開封|カラオケ',
);
const teaser = phrases(
  'teasers?|trailers?|highlight medley|sampler|preview|snippet|spoiler|coming soon|sneak peek|xfd|' +
    '(?:concept|mood|prologue|intro|opening|debut|comeback|logo) (?:film|video|clip|motion|photo)|track (?:video|film)',
  '티저|트레일러|예고|하이라이트 ?메들리|미리 ?듣기|[컨콘]셉트? ?필름|ティー?ザー|トレ[ーイ]?ラー|予告|クロスフェード|全曲試聴',
);
const fancam = phrases(
  'fan ?cam|face ?cam|focus(?:ed)? cam',
  '직캠|페이스캠|팬캠|얼빡캠|チッケム|推しカメラ|ファンカム',
);
const dancePractice = phrases(
  '(?:dance|stage|performance|choreo(?:graphy)?) (?:practice|rehearsal)|practice (?:video|ver|room)|choreography(?: video|(?! ver))',
  '안무 ?(?:연습|영상)|연습 ?영상|ダンス ?(?:プラクティス|練習)|振り?付け?(?:動画|映像)',
);
const cover = phrases(
  'cover(?:ed)?(?! (?:me|up|girl|story|shoot))|original (?:song ?(?::|by|- )|by)|in public',
  '(?<!디스|언더|리)커버|원곡|불러 ?[봄봤보]|(?<!リ)カバー|[歌唄]ってみた|うたってみた|歌わせていただ|踊ってみた|弾いてみた|叩いてみた',
);
const musicVideo = phrases(
  'm/?v|music (?:video|film|clip)|official (?:hd |4k )?video|(?<=" +)video$',
  '뮤직 ?비디오|뮤비|ミュージック.?ビデオ',
);
const audio = phrases(
  'audio|lyrics?|visuali[sz]er|colou?r coded|full album|instrumental',
  '가사|음원(?! ?(?:발매|공개|차트))|오디오|리릭|전곡 ?듣기|歌詞|リリック|和訳|日本語字幕|カナルビ',
);
const compilation = phrases(
  '(?<!stone music )play ?list|compilation|\\d+ ?hours?(?: loop)?',
  '플레이리스트|노래 ?모음|연속 ?(?:듣기|재생)|\\d ?시간 ?(?:반복|듣기)|作業用',
);
const stream =
  /歌枠|雑談|生配信|縦型配信|朝[活枠]|ライブ情報|チケット|開催決定|実況|ラジオ|振り返り|直前|free talk|live info/;
const concert = phrases(
  'concert|(?:one-?man|online|birthday|bd|anniversary|3d|\\d(?:st|nd|rd|th)) ?live|live (?:at|in|from|tour)|full (?:show|set|performance)',
  '콘서트|공연 ?실황|ワンマン|(?:記念|生誕|お披露目|3d)ライブ|冒頭無料|全編無料',
);
const performance = phrases(
  'live|performances?|performs?|stage|concert|tour|encore|festival|busking|showcase|special (?:clip|video|film)|' +
    '(?:full|band) (?:cam|practice|ver)|relay dance|the first take|tiny desk|killing voice|studio choom|on the spot|' +
    'inkigayo|music ?bank|music ?core|m ?countdown|show champion',
  '라이브|무대|퍼포먼스|콘서트|스페셜 ?클립|풀캠|교차 ?편집|릴레이 ?댄스|버스킹|킬링 ?보이스|축제|페스티벌|쇼케이스|뮤직뱅크|음악중심|인기가요|' +
    '엠카운트다운|쇼챔|더쇼|가요대[전제축]|불후의 ?명곡|열린음악회|가요무대|\\d{6} ?방송|ライブ(?!ユニオン)|パフォーマンス|ステージ|生歌|弾き語り| @ ?\\S+ ',
);
/** Channels that upload little but performances, often under the song's name alone. */
const stageChannel =
  /the first take|studio choom|dingo (?:music|japan)|딩고 뮤직|it's live|(?:kbs|sbs|mbc) ?k-?pop|mnet k-pop|beginagain/i;

/** A song's name in quotes, whose words say nothing of the video: ‘LIVE FAST DIE SLOW’, 'Cover Me'. */
const quotedName =
  /(?<![a-z\d])['‘’"“](?:[^'‘’"“”]|(?<=[a-z])['’](?=[a-z])){1,60}['’"”](?![a-z])|「[^」]{1,60}」|『[^』]{1,60}』/g;

/** What sort of video this is. Of the kinds that a title names, the most specific wins: an "MV teaser" is a teaser. */
export function kindOf({ title, channelTitle, durationSeconds }: VideoDescription): Kind {
  if (isTopicChannel(channelTitle)) return 'audio';
  const seconds = durationSeconds || null;
  const text = normalise(title ?? '')
    .toLowerCase()
    .replace(quotedName, ' " ');

  if (shortsTag.test(text) && (seconds === null ? !stream.test(text) : seconds <= maxShortSeconds)) return 'short';
  if (seconds !== null && seconds <= maxClipSeconds)
    return teaser.test(text) && !reaction.test(text) && !aboutARelease.test(text) ? 'teaser' : 'short';

  if (seconds !== null && seconds > maxSongSeconds) return kindOfTalk(text) ?? kindOfLongVideo(text);
  return kindOfFrame(text) ?? (stageChannel.test(channelTitle ?? '') ? 'performance' : 'other');
}

/** Without its song's name, a title is often one that the channel has used before: `aespa " Official MV`. */
const frames = new Map<string, Kind | null>();
const maxFrames = 5000;

function kindOfFrame(text: string): Kind | null {
  let kind = frames.get(text);
  if (kind !== undefined) return kind;
  kind = kindOfTalk(text) ?? kindOfSong(text);
  if (frames.size >= maxFrames) frames.clear();
  if (text.includes(' " ')) frames.set(text, kind);
  return kind;
}

function kindOfTalk(text: string): Kind | null {
  if (reaction.test(text)) return 'reaction';
  return stream.test(text) || aboutARelease.test(text) ? 'other' : null;
}

function kindOfLongVideo(text: string): Kind {
  if (fancam.test(text)) return 'fancam';
  if (compilation.test(text)) return 'other';
  if (concert.test(text)) return 'performance';
  return /full album|전곡 ?듣기/.test(text) ? 'audio' : 'other';
}

/** Null where the title does not say. */
function kindOfSong(text: string): Kind | null {
  if (teaser.test(text)) return 'teaser';
  if (fancam.test(text)) return 'fancam';
  if (dancePractice.test(text)) return 'dance_practice';
  if (cover.test(text)) return 'cover';
  if (musicVideo.test(text)) return 'mv';
  if (compilation.test(text)) return 'other';
  if (audio.test(text)) return 'audio';
  return performance.test(text) ? 'performance' : null;
}
