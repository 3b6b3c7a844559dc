import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { labelChannels, labelChannelsOf, shippedArtists } from '../../src/pipelines/kpop/artists/dictionary.ts';
import { actNames, displayName, searchActs } from '../../src/pipelines/kpop/artists/display.ts';
import { createMatcher } from '../../src/pipelines/kpop/artists/match.ts';

const dictionary = shippedArtists();
const match = createMatcher(dictionary);
const artistOf = (title: string, channelTitle: string | null = null, channelId: string | null = null): string =>
  match({ title, channelId, channelTitle }).artist;

/** Checks a table from title to artist at once, so that a failure shows every wrong row. */
function expectArtists(expected: Record<string, string>): void {
  expect(Object.fromEntries(Object.keys(expected).map((title) => [title, artistOf(title)]))).toEqual(expected);
}

const expectNobody = (titles: string[]): void =>
  expect(titles.filter((title) => artistOf(title) !== 'OTHER')).toEqual([]);

describe('titles', () => {
  it('reads names however they are escaped, styled or spaced', () => {
    expectArtists({
      'Girls&#39; Generation &quot;Gee&quot;': 'GIRLSGENERATION',
      'Girls&amp;#39; Generation medley': 'GIRLSGENERATION',
      '&amp;TEAM &#39;Firework&#39;': 'ANDTEAM',
      'ｎｅｗｊｅａｎｓ ditto': 'NEWJEANS',
      '𝐁𝐋𝐀𝐂𝐊𝐏𝐈𝐍𝐊 playlist': 'BLACKPINK',
      ['뉴진스 하입보이'.normalize('NFD')]: 'NEWJEANS',
      ['ROSÉ - toxic till the end'.normalize('NFD')]: 'ROSE',
      'ae\u200bspa Drama': 'AESPA',
      'stray_kids edit': 'STRAYKIDS',
      '스트레이키즈 무대': 'STRAYKIDS',
      '(여자)아이들 퀸카': 'GIDLE',
      '(G)I-DLE Queencard': 'GIDLE',
      'Kep1er WA DA DA': 'KEPLER',
      'NCT DREAM Smoothie': 'NCT',
      무대ㅣ엔믹스ㅣ라이브: 'NMIXX',
      話題のニュージーンズを聴く: 'NEWJEANS',
    });
  });

  it('allows Korean particles and hashtags, but no other word that starts with a name', () => {
    expectArtists({
      '뉴진스가 돌아왔다': 'NEWJEANS',
      '오늘은 아이브의 날': 'IVE',
      방탄소년단에게도: 'BTS',
      'BTS는 왜': 'BTS',
      '에스파랑 놀기': 'AESPA',
      '블랙핑크팬들이 놀란 이유': 'BLACKPINK',
      'TWICE의 새 앨범': 'TWICE',
      '챌린지 #르세라핌#shorts': 'LESSERAFIM',
      'so good #straykids': 'STRAYKIDS',
      'so good #LE_SSERAFIM': 'LESSERAFIM',
      'so good #newjeansedit': 'NEWJEANS',
      'so good #twice': 'TWICE',
      'so good #ive': 'IVE',
      'so good #kissoflife': 'KISSOFLIFE',
      'so good #redvelvet': 'REDVELVET',
      '챌린지 #있지': 'ITZY',
    });
    expectNobody([
      '에스파냐 여행',
      '아이브로우 그리는 법',
      'Live at five',
      'Debts and doubts',
      'exodus',
      'My team wins',
      '#live',
    ]);
  });

  it('makes no artist out of an ordinary sentence', () => {
    expectNobody([
      'I watched this movie twice',
      'Think twice before you buy',
      'Twice a week workout',
      'Twice Baked Potatoes Recipe',
      'Twice as nice (Official Video)',
      'I Died TWICE in this game',
      'I FAILED MY TEST TWICE',
      'SEKIRO: Shadows Die Twice - Boss Guide',
      'He scored twice - match highlights',
      'I sang this song twice in concert',
      'I listened to this kpop song twice',
      'Turning SEVENTEEN vlog',
      '있지, 무대에서 떨렸어',
      'When I was seventeen',
      'Seventeen years later',
      'SEVENTEEN things you never knew',
      'Seventeen ways to cook eggs',
      'Chapter Seventeen - The End',
      "I've been waiting",
      'I&#39;ve got a song',
      'ive been waiting for this song',
      'IVE NEVER SEEN THIS',
      '나도 할 수 있지',
      '여기 맛집 있지?',
      '있지, 나 할 말이 있어',
      '있지만 없는 것',
      '뮤비에 나온 그 장면 있지',
      '이런 노래 들어 본 적 있지 않아?',
      '아이들이 좋아하는 노래',
      '아이들 간식 만들기',
      '코스피 지수 급등',
      '로제 파스타 레시피',
      '화사한 봄 메이크업',
      '태연하게 거짓말하는 법',
      '비 오는 날 Rain sounds',
      '결승 하이라이트 HIGHLIGHT',
      '빅뱅 이후의 우주',
      '다비치안경 후기',
      'I bought new jeans',
      'New jeans haul',
      'Red Velvet Cake Recipe',
      'The Big Bang explained',
      'I found the TREASURE',
      'Hidden treasure in Minecraft',
      'WINNER takes all',
      'How to do a kickflip',
      'Kepler telescope finds a planet',
      'Day 6 of learning guitar',
      'Live at 2PM today',
      'Top 10 goals',
      'Open a .txt file',
      'Best TWS earbuds',
      'Wedding photoshoot BTS',
      'Sade - Kiss of Life (Official Video)',
      'Bruno Mars - Treasure (Official Music Video)',
      'Sharon Van Etten - Seventeen (Lyrics)',
      'Coldplay - Everglow (Official Video)',
      'LiSA - 紅蓮華 (Music Video)',
      '리니지 신화 뽑기',
    ]);
  });

  it('takes an everyday word for the act when the title shows it', () => {
    expectArtists({
      TWICE: 'TWICE',
      'TWICE "FANCY" M/V': 'TWICE',
      'Twice - Fancy': 'TWICE',
      'twice fancy mv': 'TWICE',
      'TWICE funny moments': 'TWICE',
      'Reacting to TWICE for the first time': 'TWICE',
      'Why TWICE is the best': 'TWICE',
      'TWICE REALITY EP.01': 'TWICE',
      'TWICE 5TH WORLD TOUR': 'TWICE',
      'Fancy - TWICE': 'TWICE',
      'TWICE THE FEELS M/V': 'TWICE',
      '라이즈 원빈 직캠': 'RIIZE',
      'twice nayeon fancam': 'TWICE',
      "Twice's comeback is here": 'TWICE',
      '[MV] SEVENTEEN _ Left & Right': 'SEVENTEEN',
      '[GOING SEVENTEEN] EP.100': 'SEVENTEEN',
      'SEVENTEEN at Glastonbury': 'SEVENTEEN',
      'Seventeen dance practice': 'SEVENTEEN',
      "IVE 'I AM' MV": 'IVE',
      'IVE LOVE DIVE': 'IVE',
      'IVE live stage': 'IVE',
      'ive - love dive (lyrics)': 'IVE',
      '있지 - 달라달라': 'ITZY',
      '있지 예지 직캠': 'ITZY',
      '있지(ITZY) WANNABE': 'ITZY',
      '[입덕직캠] 있지 유나 4K': 'ITZY',
      "아이들 '퀸카' MV": 'GIDLE',
      'Red Velvet Psycho': 'REDVELVET',
      '레드벨벳 웃긴 영상': 'REDVELVET',
      '태연이 부르는 사계': 'TAEYEON',
      'EXO Love Shot': 'EXO',
      'exo love shot': 'EXO',
      'iu palette': 'IU',
      'IU Palette': 'IU',
      'txt sugar rush ride mv': 'TXT',
      'PSY - GANGNAM STYLE M/V': 'PSY',
      'ROSÉ & Bruno Mars - APT. (Official Music Video)': 'ROSE',
      "WINNER - 'REALLY REALLY' M/V": 'WINNER',
      "지수 'FLOWER' M/V": 'JISOO',
      "진 (Jin) 'Running Wild' Official MV": 'JIN',
      '10CM - 그라데이션': '10CM',
      'Crush - 잊어버리지마 (Feat. 태연)': 'CRUSH',
    });
  });

  it('passes over a short name whose letters stand for something else', () => {
    expectNobody([
      '2026 Winter League Week 2 DAY6',
      '배그 대회 본선 DAY6',
      'Walking across Spain Day6',
      'Unlocking the Exo Armor',
      'Exo Racer gameplay',
      'Harbor Patrol Season 2 BTS',
      'Harbor Patrol | Season 3 | BTS',
      'Spring Masters | Day6 | Group A',
      'Cup Day6 Stage 2',
    ]);
    expectArtists({
      'Day6 Congratulations': 'DAY6',
      'Best of Day6 songs': 'DAY6',
      '대학 축제 DAY6': 'DAY6',
      'World Cup opening: BTS performance': 'BTS',
      'BTS World gameplay': 'BTS',
      'Run BTS Season 3': 'BTS',
      'Funny Bts Moments': 'BTS',
      'why exo is the best': 'EXO',
      'League final with EXO Kai': 'EXO',
    });
  });

  it("knows former names, other scripts and every spacing of a person's name", () => {
    expectArtists({
      "B2ST 'Fiction'": 'HIGHLIGHT',
      "BEAST - 'Fiction' M/V": 'HIGHLIGHT',
      'Beast Games - Official Teaser': 'OTHER',
      'Kids nowadays': 'OTHER',
      "'최초 공개' WINNER - Salt Road #엠카운트다운": 'WINNER',
      "KARA カラ 'Tin Roof' MV": 'KARA',
      '[MV] 효진 (온앤오프) - Paper Moon': 'ONF',
      'Lee Chang Sub live': 'LEECHANGSUB',
      'Park Hyoshin live': 'PARKHYOSHIN',
      'Hyo-shin Park live': 'PARKHYOSHIN',
      'Rainbow - Paper Moon (Official Video)': 'OTHER',
      'Oh my god': 'OTHER',
    });
  });

  it('credits the performer named first', () => {
    expectArtists({
      '[M/V] BTS - Tin Roof': 'BTS',
      'aespa x NewJeans mashup': 'AESPA',
      'NewJeans x aespa mashup': 'NEWJEANS',
      'TWICE reacts to BTS': 'TWICE',
      'IVE vs BLACKPINK': 'IVE',
      "IU 'eight' (Prod. & Feat. SUGA of BTS)": 'IU',
      "BTS Jimin 'Who'": 'BTS',
      "JENNIE (BLACKPINK) 'SOLO'": 'JENNIE',
      '[원곡: 아이유] 좋은 날 - 엔믹스': 'NMIXX',
      '(Feat. ZICO) 새 노래 - 아이유': 'IU',
      "'Dynamite - BTS' Covered by ITZY": 'ITZY',
      'BTS Dynamite | Cover by aespa': 'AESPA',
      "'like JENNIE' dance by ILLIT": 'ILLIT',
      'Somebody - Song (feat. ZICO)': 'ZICO',
      'Somebody - Song (Prod. by ZICO)': 'OTHER',
      '발라드 노래모음 성시경, 박효신, 임창정, 백지영': 'OTHER',
    });
  });
});

describe('channels', () => {
  const channelOf = (key: string): string => dictionary.acts.find((act) => act.key === key)!.channels[0]!;

  it("puts an act's own channel before the title, and the title before the channel's name", () => {
    expect(artistOf('BTS Dynamite cover', 'aespa - Topic', channelOf('TWICE'))).toBe('TWICE');
    expect(artistOf('BTS Dynamite cover', 'aespa fan')).toBe('BTS');
    expect(artistOf('Supernova', 'aespa - Topic')).toBe('AESPA');
  });

  it("credits a member who performs on the group's channel, and nobody else", () => {
    const expected = [
      ['ITZY', 'YEJI “Air” Behind', 'YEJI'],
      ['ITZY', '예지 브이로그', 'YEJI'],
      ['ITZY', 'ITZY YEJI fancam', 'ITZY'],
      ['ITZY', 'JENNIE - Solo dance', 'ITZY'],
      ['BTS', "V 'Paper Moon' Live Clip", 'V'],
      ['BTS', 'Salt Road (cover) by Jin', 'JIN'],
      ['BTS', 'Salt Road (feat. Jung Kook)', 'BTS'],
      ['BTS', 'V LIVE highlights', 'BTS'],
      ['NCT', 'TEN years together', 'NCT'],
      ['REDVELVET', 'The joy of dancing', 'REDVELVET'],
    ] as const;
    expect(expected.map(([group, title]) => [group, title, artistOf(title, null, channelOf(group))])).toEqual(expected);
    expect(artistOf('YUNA “Salt Road” Behind', 'ITZY')).toBe('YUNA');
    expect(artistOf('JOY', 'Red Velvet - Topic')).toBe('REDVELVET');
  });

  it("tells an act's, label's or distributor's upload from a broadcaster's or fan's", () => {
    const expected = [
      [channelOf('AESPA'), null, true],
      [labelChannelsOf('AESPA')[0]!.channelId, null, true],
      ['UCother', 'Somebody - Topic', true],
      ['UCother', 'aespaVEVO', true],
      ['UCother', 'TWICE JAPAN OFFICIAL YouTube Channel', true],
      ['UCother', 'Moon Entertainment', true],
      ['UCother', 'TVXQ', true],
      [null, 'SMTOWN', true],
      [null, 'aespa', true],
      ['UCother', 'aespa', false],
      ['UCother', 'aespa official fan club', false],
      ['UCother', 'SBS Entertainment', false],
      ['UCother', 'MBCentertainment', false],
      ['UCother', 'Mnet K-POP', false],
      [null, null, false],
    ] as const;
    const isOfficial = (channelId: string | null, channelTitle: string | null, title = "aespa 'Salt Road'"): boolean =>
      match({ title, channelId, channelTitle }).isOfficial;
    expect(expected.map(([id, name]) => [id, name, isOfficial(id, name)])).toEqual(expected);
    expect(isOfficial('UCother', 'Moon Entertainment', 'A film trailer')).toBe(false);
  });

  it.each([
    ['Desert Unit BTS', 'OTHER'],
    ['Exo Gaming', 'OTHER'],
    ['Daily BTS edits', 'BTS'],
    ['NCT DANCE', 'NCT'],
    ['TWICE - Topic', 'TWICE'],
    ['Rain - Topic', 'RAIN'],
    ['TREASURE (트레저)', 'TREASURE'],
    ['DK (SEVENTEEN) - Topic', 'SEVENTEEN'],
    ['IVEVEVO', 'IVE'],
    ['EXO Official', 'EXO'],
    ['Rain', 'OTHER'],
    ['Forrest Rose - Topic', 'OTHER'],
    ['LiSA - Topic', 'OTHER'],
    ['Twice Baked Kitchen', 'OTHER'],
    ['아이들 놀이터', 'OTHER'],
    ['HYBE LABELS', 'OTHER'],
    ['Mnet BTS Zone', 'OTHER'],
  ])('reads the channel name %s as %s', (channelTitle, artist) => {
    expect(artistOf('Episode 1', channelTitle)).toBe(artist);
  });

  it("reads a Topic channel's titles as the names of songs", () => {
    expect(artistOf('SEVENTEEN', 'WOODZ - Topic')).toBe('WOODZ');
    expect(artistOf('Song (Feat. G-DRAGON)', 'aespa - Topic')).toBe('AESPA');
    expect(artistOf('Song (Feat. G-DRAGON)', 'Somebody - Topic')).toBe('OTHER');
  });
});

describe("a file's artist column", () => {
  it('is believed, for everyday words and unlisted acts too', () => {
    const expected = {
      winner: 'WINNER',
      BOA: 'BOA',
      비스트: 'HIGHLIGHT',
      'Girls&#39; Generation': 'GIRLSGENERATION',
      '(G)I-DLE': 'GIDLE',
      'aespa 에스파': 'AESPA',
      'Jimin (BTS)': 'JIMIN',
      'Rosé & Bruno Mars': 'ROSE',
      'Coldplay X BTS': 'BTS',
      'Lisa Ono': 'LISAONO',
      'Moon River (문리버)': 'MOONRIVER',
      'Moon River feat. IU': 'MOONRIVER',
      'Simon & Garfunkel': 'SIMONGARFUNKEL',
      문리버: '문리버',
      'N/A': 'TWICE',
      'Various Artists': 'TWICE',
      OTHER: 'TWICE',
      ' - ': 'TWICE',
    };
    const credit = (namedArtist: string): string =>
      match({ title: 'TWICE - Fancy', channelId: null, channelTitle: null, namedArtist }).artist;
    expect(Object.fromEntries(Object.keys(expected).map((cell) => [cell, credit(cell)]))).toEqual(expected);
  });
});

describe('names for people', () => {
  it('shows an act as it writes its name, and an unknown key as it is', () => {
    const keys = ['LESSERAFIM', 'BLACKPINK', 'ROSE', 'V', 'KEPLER', 'NOBODY', 'OTHER'];
    expect(keys.map((key) => displayName(dictionary, key))).toEqual([
      'LE SSERAFIM 르세라핌',
      'BLACKPINK 블랙핑크',
      'ROSÉ 로제',
      'V 뷔',
      'Kep1er 케플러',
      'NOBODY',
      'OTHER',
    ]);
  });

  it("names a user's act, also when its key is a code", () => {
    const act = (key: string, ...names: string[]) => ({ key, names, everydayNames: [], sharedNames: [], channels: [] });
    const own = { acts: [act('MOONRIVER', 'MOONRIVER', '문리버', 'Moon River'), act('A01', 'A01', '月川')] };
    expect([...actNames(own).values()].map((names) => names.displayName)).toEqual(['月川', 'Moon River 문리버']);
  });

  it('finds an act by part of any name, the closest first', () => {
    expect(['ive', '르세', 'rosé', 'b2st'].map((typed) => searchActs(dictionary, typed)[0])).toEqual([
      'IVE',
      'LESSERAFIM',
      'ROSE',
      'HIGHLIGHT',
    ]);
    expect(searchActs(dictionary, ' ')).toEqual([]);
  });
});

describe('the shipped dictionary', () => {
  const acts = dictionary.acts.filter(({ key }) => key !== 'OTHER');

  it('has over 600 acts, and no key, name or channel twice', () => {
    const keys = acts.map(({ key }) => key);
    const channels = [...acts.flatMap((act) => act.channels), ...labelChannels().map(({ channelId }) => channelId)];
    expect(labelChannels().flatMap((label) => label.acts.filter((key) => !keys.includes(key)))).toEqual([]);
    expect(keys.length).toBeGreaterThan(600);
    expect(keys.filter((key) => !/^[A-Z\d]+$/.test(key))).toEqual([]);
    expect(channels.filter((id) => !/^UC[\w-]{22}$/.test(id))).toEqual([]);
    expect(acts.filter(({ memberOf }) => memberOf && !keys.includes(memberOf))).toEqual([]);
    const names = acts.flatMap((act) => [...act.names, ...act.everydayNames, ...act.sharedNames]);
    for (const list of [keys, channels, names]) expect(new Set(list).size).toBe(list.length);
  });

  it('finds every act by each of its names in a music video title', () => {
    const missed = acts.flatMap((act) =>
      [...act.names, ...act.everydayNames, ...act.sharedNames].filter(
        (name) => artistOf(`${name} 'Song' Official MV`) !== act.key,
      ),
    );
    expect(missed).toEqual([]);
  });

  it('answers with a known key for any text', () => {
    const keys = new Set(dictionary.acts.map(({ key }) => key));
    const text = fc.string({
      unit: fc.oneof(fc.constantFrom('IVE', '있지', '&#', '(', ' ', "'"), fc.string({ unit: 'binary' })),
    });
    fc.assert(
      fc.property(text, text, (title, channel) => keys.has(artistOf(title, channel))),
      { seed: 1, numRuns: 300 },
    );
  });
});
