import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { sandbox } from '../support/cli.ts';

test('explains a match, and a miss', async () => {
  const lake = sandbox();
  const { stdout } = await lake.run(['artists', "I watched 뉴진스's show twice (feat. aespa)"]);
  expect(stdout).toMatch(/^NEWJEANS\nThe title has "뉴진스"/);
  expect(stdout).toMatch(/twice +TWICE +ignored .*ordinary word\naespa +AESPA +mention/);
  expect(stdout).toContain('\nKind: other\n');
  const byChannel = await lake.json(['artists', 'Supernova', '--channel', 'aespa - Topic']);
  expect(byChannel).toMatchObject({
    artist: 'AESPA',
    display_name: 'aespa 에스파',
    by: 'channel name',
    kind: 'audio',
    is_official: true,
  });
});

test.each([
  ['soloist-on-group-channel', ['YEJI', 'YUNA', 'ITZY']],
  ['false-credits', ['OTHER', 'OTHER', 'OTHER']],
  ['missed', ['NOWZ', 'DRIPPIN', 'BOA', 'HIGHLIGHT', 'SONGJIEUN']],
])('an import credits the right acts: %s', async (name, artists) => {
  const lake = sandbox();
  await lake.json([
    'run',
    '--from',
    fileURLToPath(new URL(`../fixtures/cases/kpop/artists-${name}.csv`, import.meta.url)),
  ]);
  const rows = await lake.query('SELECT artist FROM bronze ORDER BY video_id');
  expect(rows.map(({ artist }) => artist)).toEqual(artists);
});

test('a table and JSON extend the dictionary alike', async () => {
  const lake = sandbox();
  lake.write(
    'acts.csv',
    '\ufeffArtist,Aliases,Channel ID\nMoon River,"문리버, 달강",UCmoon\nNCTDREAM,NCT DREAM,\ntwice,twice|트둥이,\n',
  );
  const acts = {
    'Moon River': { aliases: ['문리버', '달강'], channel_ids: ['UCmoon'] },
    NCTDREAM: ['NCT DREAM'],
    TWICE: ['twice', '트둥이'],
  };
  lake.write('acts.json', JSON.stringify(acts));
  const { artists } = await lake.json(['artists', '--artists', 'acts.csv']);
  expect((await lake.json(['artists'], { env: { PIPELINE_ARTISTS: 'acts.json' } })).artists).toEqual(artists);

  const act = (key: string) => artists.find(({ artist }: any) => artist === key);
  expect(act('MOONRIVER')).toMatchObject({ names: ['Moon River', '문리버', '달강'], channels: ['UCmoon'] });
  expect(act('NCT').names).not.toContain('NCT DREAM');
  expect(act('TWICE')).toMatchObject({
    names: expect.arrayContaining(['트와이스', '트둥이']),
    everyday_names: ['TWICE'],
  });
  expect(act('TWICE').names).not.toContain('twice');
  expect((await lake.json(['artists', '문리버의 NCT DREAM 커버', '--artists', 'acts.csv'])).artist).toBe('MOONRIVER');
});

test('names the place of a fault in the file', async () => {
  const lake = sandbox();
  lake.write('acts.json', JSON.stringify([{ artist: 'A' }, { aliases: ['b'] }]));
  const { code, stderr } = await lake.run(['artists', '--artists', 'acts.json']);
  expect([code, stderr]).toEqual([1, expect.stringMatching(/acts\.json, entry 2 has no "artist"/)]);
});

test('a soloist belongs to a group whose key has an underscore', async () => {
  const lake = sandbox();
  lake.write('acts.csv', 'artist,names,member_of,channels\nMIRU,Miru Han,NOVA_X,\nNOVA_X,Nova X,,UCnova\n');
  const match = await lake.json(['artists', "Miru Han 'Solo' MV", '--channel-id', 'UCnova', '--artists', 'acts.csv']);
  expect(match.artist).toBe('MIRU');
});
