import { expect, test } from 'vitest';
import { shippedArtists } from '../../src/pipelines/kpop/artists/dictionary.ts';
import { actFacts, displayName, isOnLabel } from '../../src/pipelines/kpop/artists/display.ts';
import { isDay } from '../../src/runtime/time.ts';
import { ndjson, sandbox } from '../support/cli.ts';

test('the table of acts has the shipped facts and the file’s, and what cannot be read is reported once', async () => {
  const box = sandbox();
  box.write(
    'acts.csv',
    [
      'artist,name,type,debut,label,member_of,fandom',
      'MR,Moon River,Girl Group,2025.03.01,"Tide, Inc.",,Ripples',
      'LUNA,루나,솔로,spring,,MR,',
      'AESPA,,,,Another Label,,',
    ].join('\n'),
  );
  box.write('videos.ndjson', ndjson([{ video_id: 'v', text: 'Moon River - Dawn MV', ts: 1.75e12, view_count: 5 }]));
  const { code, stderr } = await box.run(['run', '--from', 'videos.ndjson', '--artists', 'acts.csv']);
  expect(code).toBe(0);
  expect(stderr.match(/unknown columns are ignored: "fandom"\./g)).toHaveLength(1);
  expect(stderr).toContain('acts.csv line 3: the debut "spring" is not a whole date');
  const rows = await box.query("SELECT * FROM acts WHERE artist IN ('MR', 'LUNA', 'AESPA', 'ROSE') ORDER BY artist");
  expect(rows.map(Object.values)).toEqual([
    ['AESPA', 'aespa 에스파', 'girl-group', '2020-11-17', 'Another Label', null],
    ['LUNA', 'LUNA 루나', 'solo', null, null, 'MR'],
    ['MR', 'Moon River', 'girl-group', '2025-03-01', 'Tide, Inc.', null],
    ['ROSE', 'ROSÉ 로제', 'solo', '2021-03-12', 'The Black Label', 'BLACKPINK'],
  ]);
});

test('shipped facts are well formed, and a label is found by its usual names', () => {
  const facts = actFacts(shippedArtists());
  const types = [null, 'girl-group', 'boy-group', 'coed', 'solo'];
  expect([...facts.values()].filter(({ type, debut }) => !types.includes(type) || (debut && !isDay(debut)))).toEqual(
    [],
  );
  const on = (typed: string) =>
    ['AESPA', 'NEWJEANS', 'BTS', 'MEOVV'].filter((key) => isOnLabel(facts.get(key)!, typed));
  expect(
    ['sm', 'SM엔터테인먼트', 'HYBE Labels', '하이브', 'Big Hit', 'THEBLACKLABEL', 'Entertainment'].map(on),
  ).toEqual([['AESPA'], ['AESPA'], ['NEWJEANS', 'BTS'], ['NEWJEANS', 'BTS'], ['BTS'], ['MEOVV'], []]);
});

test('Korean names come first in Korean', () => {
  expect(['LESSERAFIM', 'MCMONG', 'ANDTEAM', 'DPRIAN'].map((key) => displayName(shippedArtists(), key, 'ko'))).toEqual([
    '르세라핌 LE SSERAFIM',
    'MC몽 MC MONG',
    '앤팀 &TEAM',
    'DPR IAN',
  ]);
});
