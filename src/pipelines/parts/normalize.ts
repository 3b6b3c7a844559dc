import type { Engine } from '../../engine/engine.ts';
import { unknownCar, type Matcher } from './cars/matcher.ts';
import normalizedSql from './sql/normalized.sql';

export interface NormalizeReport {
  rows: number;
  spellings: number;
  /** Rows by the method that named their car. */
  methods: Record<string, number>;
  /** The commonest spellings that match no car. */
  unknown: { spelling: string; rows: number }[];
}

const unknownShown = 10;

/** Matches each distinct spelling in the clean relations once, and defines `normalized_parts`. */
export async function normalizeCars(
  engine: Engine,
  cleanRelations: string[],
  matcher: Matcher,
): Promise<NormalizeReport> {
  await engine.view('clean_parts', cleanRelations.map((name) => `SELECT * FROM ${name}`).join(' UNION ALL '));
  const spellings = await engine.query<{ spelling: string; uses: number }>(
    "SELECT coalesce(car_type, '') AS spelling, count(*) AS uses FROM clean_parts GROUP BY 1 ORDER BY 2 DESC, 1",
  );
  const matches = spellings.map(({ spelling, uses }) => ({ spelling, rows: uses, ...matcher.match(spelling) }));
  await engine.load(
    'car_matches',
    { spelling: 'string', car_type: 'string', match_method: 'string', match_score: 'double' },
    [matches.map(({ spelling, carType, method, score }) => [spelling, carType, method, score])],
  );
  await engine.view('normalized_parts', normalizedSql);

  const methods: Record<string, number> = {};
  for (const { method, rows } of matches) methods[method] = (methods[method] ?? 0) + rows;
  return {
    rows: matches.reduce((total, { rows }) => total + rows, 0),
    spellings: matches.length,
    methods,
    unknown: matches
      .filter(({ carType }) => carType === unknownCar)
      .slice(0, unknownShown)
      .map(({ spelling, rows }) => ({ spelling, rows })),
  };
}
