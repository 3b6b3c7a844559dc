import { expect, test } from 'vitest';
import { type Kind, kindOf } from '../../src/pipelines/kpop/artists/kind.ts';

const kind = (title: string | null, durationSeconds: number | null = null, channelTitle: string | null = null): Kind =>
  kindOf({ title, channelTitle, durationSeconds });

const titles: Record<Kind, string[]> = {
  mv: [
    "aespa 'Paper Moon' MV",
    'TWICE &quot;Salt Road&quot; M/V',
    '[MV] IU _ Behind The Door',
    'IVE - Tin Roof (Official Music Video)',
    '뉴진스 종이달 뮤직비디오',
    '紙の月 / ヨル【Ｏｆｆｉｃｉａｌ ＭＶ】',
    'EXO ‘LIVE Teaser Reaction’ MV',
    'Stray Kids - Cover Me M/V',
    "ILLIT 'It's a Trailer' Official MV (Performance ver.)",
  ],
  teaser: [
    "aespa 'Paper Moon' MV Teaser 2",
    '아이브 뮤비 티저',
    '「紙の月」ティザー',
    'ITZY Highlight Medley',
    'NMIXX Concept Film',
  ],
  performance: [
    "IU 'Salt Road' Live Clip",
    '[뮤직뱅크] 있지 - 종이달',
    'TWICE Performance Video',
    '紙の月【ライブ映像】',
  ],
  dance_practice: [
    "BTS 'Tin Roof' Dance Practice",
    '세븐틴 안무 영상',
    '[Choreography Video] SEVENTEEN',
    'NiziU ダンスプラクティス',
  ],
  fancam: ["[MPD직캠] 에스파 카리나 4K 'Paper Moon' | @MCOUNTDOWN", 'IVE WONYOUNG FanCam Music Bank', 'サナ チッケム'],
  audio: [
    'JENNIE - Salt Road (Official Audio)',
    'IU Lyric Video',
    'RM Visualizer',
    '아이유 종이달 [가사/해석]',
    '紙の月 歌詞',
  ],
  cover: [
    '[KPOP IN PUBLIC] aespa Dance Cover',
    '종이달 (원곡: 아이유)',
    '【オリジナルMV】紙の月 歌ってみた',
    'Salt Road covered by ITZY',
  ],
  reaction: [
    "aespa 'Paper Moon' MV Reaction",
    '아이브 뮤비 리액션',
    'Dancer reacts to BTS Dance Practice',
    'MV リアクション',
  ],
  short: ['Paper Moon challenge #shorts', '종이달 커버 #쇼츠'],
  other: [
    "aespa 'Paper Moon' MV Behind",
    "IVE 'Tin Roof' M/V BEHIND THE SCENES",
    'TWICE M/V Making Film',
    '뉴진스 뮤비 비하인드',
    'MV メイキング',
    'Dance Practice Behind #2',
    '【歌枠】紙の月 #shorts',
    'MVP of the match',
    'ラグトレイン',
    '',
  ],
};

test('tells the kind from English, Korean and Japanese titles', () => {
  const expected = Object.entries(titles).flatMap(([wanted, list]) => list.map((title) => [title, wanted] as const));
  expect(expected.map(([title]) => [title, kind(title)])).toEqual(expected);
});

test('uses the channel and the duration', () => {
  expect(kind('Teaser', 200, 'aespa - Topic')).toBe('audio');
  expect(kind('NMIXX - Paper Moon', 200, 'THE FIRST TAKE')).toBe('performance');
  expect(kind("aespa 'Paper Moon' MV", 25)).toBe('short');
  expect(kind("aespa 'Paper Moon' MV Teaser", 25)).toBe('teaser');
  expect(kind("aespa 'Paper Moon' MV", 0)).toBe('mv');
  expect(kind('Singing all night #shorts', 7200)).toBe('other');
  expect(kind('Every TWICE MV', 7200)).toBe('other');
  expect(kind('IU Concert', 7200)).toBe('performance');
  expect([kind(null), kind(null, 30)]).toEqual(['other', 'short']);
});
