import type { Engine, Relation } from '../../engine/engine.ts';
import { type Matcher, unknownCar } from './cars/matcher.ts';
import normalizedSql from './sql/normalized.sql';
import { cleanColumns } from './tables.ts';

export interface NormalizeReport {
  rows: number;
  spellings: number;
  /** Rows by the method that named their car. */
  methods: Record<string, number>;
  /** The commonest spellings that match no car. */
  unknown: { spelling: string; rows: number }[];
}

const unknownShown = 10;

/** Matches each distinct spelling in the shops' clean rows once, and gives those rows with the catalogue's names. */
export async function normalizeCars(
  engine: Engine,
  cleanRows: readonly Relation[],
  matcher: Matcher,
): Promise<{ relation: Relation; report: NormalizeReport }> {
  const columns = Object.keys(cleanColumns).join(', ');
  const selects = cleanRows.map((rows) => `SELECT ${columns} FROM ${rows}`);
  const clean = await engine.view(selects.join(' UNION ALL '));
  const spellings = await engine.query<{ spelling: string; uses: number }>(
    "SELECT coalesce(car_type, '') AS spelling, count(*) AS uses FROM {{clean}} GROUP BY 1 ORDER BY 2 DESC, 1",
    { clean },
  );
  const matches = spellings.map(({ spelling, uses }) => ({ spelling, rows: uses, ...matcher.match(spelling) }));
  const loaded = await engine.load(
    { spelling: 'string', car_type: 'string', match_method: 'string', match_score: 'double' },
    [matches.map(({ spelling, carType, method, score }) => [spelling, carType, method, score])],
  );
  const relation = await engine.view(normalizedSql, { clean, matches: loaded });

  const methods: Record<string, number> = {};
  for (const { method, rows } of matches) methods[method] = (methods[method] ?? 0) + rows;
  const report = {
    rows: matches.reduce((total, { rows }) => total + rows, 0),
    spellings: matches.length,
    methods,
    unknown: matches
      .filter(({ carType }) => carType === unknownCar)
      .slice(0, unknownShown)
      .map(({ spelling, rows }) => ({ spelling, rows })),
  };
  return { relation, report };
}
