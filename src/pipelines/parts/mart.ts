import type { Engine, Materialized, Relation } from '../../engine/engine.ts';
import { shops } from './shops.ts';
import canonicalNamesSql from './sql/canonical-names.sql';
import summarySql from './sql/summary.sql';

export interface Mart {
  canonicalNames: Materialized;
  summary: Materialized;
}

const shopPriorities = shops.map(({ source }, at) => `WHEN '${source}' THEN ${at + 1}`);
const priority = `CASE source ${shopPriorities.join(' ')} ELSE ${shops.length + 1} END`;

/** The canonical names and price ranges of a day's normalized rows. */
export async function buildMart(engine: Engine, normalized: Relation, dt: string): Promise<Mart> {
  const canonicalNames = await engine.materialize(canonicalNamesSql, { normalized, priority, dt });
  const summary = await engine.materialize(summarySql, { canonical_names: canonicalNames.relation });
  return { canonicalNames, summary };
}
