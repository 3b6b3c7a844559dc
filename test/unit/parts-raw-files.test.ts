import { expect, test } from 'vitest';
import { pathsOfDay } from '../../src/pipelines/parts/raw-files.ts';

const [day, other] = ['dt=2026-02-16', 'dt=2026-02-15'];

test.each([
  ['plain folders', ['a.csv', 'x/y/B.CSV.gz'], ['urls.json', '_SUCCESS', '.a.csv', '~$a.xlsx']],
  ['dated folders', [`${day}/a.csv`, `${day}/retry/a.csv`], [`${other}/a.csv`, 'loose.csv']],
  [
    'final above the days',
    [`final/${day}/1/a.csv`, `final/${day}/2/a.csv`],
    [`parts/${day}/a.csv`, `final/${other}/a.csv`],
  ],
  ['final below the day', [`${day}/final/a.csv`], [`${day}/parts/a.csv`, `${other}/final/a.csv`]],
  ['final below another day only', [`${day}/a.csv`], [`${other}/final/a.csv`]],
  ['a day that is not final yet', [], [`parts/${day}/a.csv`, `final/${other}/a.csv`]],
  ['a file that is only called final', ['final.csv', 'retry.csv'], []],
])('%s', (_, read, skipped) => {
  expect(pathsOfDay([...read, ...skipped], '2026-02-16')).toEqual(read);
});
