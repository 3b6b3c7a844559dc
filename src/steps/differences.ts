import type { Engine, Relation } from '../engine/engine.ts';
import { identifier, typeName } from '../engine/sql.ts';
import type { Columns } from '../lake/schema.ts';

/** How many rows are in one of two relations and not in the other, comparing these columns. Repeats count. */
export async function countDifferences(
  engine: Engine,
  left: Relation,
  right: Relation,
  columns: Columns,
): Promise<number> {
  const names = Object.keys(columns).map((name) => identifier(name));
  const typed = Object.values(columns).map(
    (type, at) => `CAST(${names[at]} AS ${typeName(type, engine.kind)}) AS ${names[at]}`,
  );
  const [row] = await engine.query<{ differing: number }>(
    `SELECT coalesce(sum(abs(surplus)), 0) AS differing
    FROM (
      SELECT sum(side) AS surplus
      FROM (SELECT {{typed}}, 1 AS side FROM {{left}} UNION ALL SELECT {{typed}}, -1 AS side FROM {{right}}) AS both_sides
      GROUP BY {{names}}
    ) AS compared`,
    { left, right, names: names.join(', '), typed: typed.join(', ') },
  );
  return row!.differing;
}
