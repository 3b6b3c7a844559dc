// For `doctor --deep`.
import type { Context } from '../../engine/context.ts';
import { scanTable } from '../../engine/tables.ts';
import { openTable } from '../../lake/snapshot.ts';
import { fault, type Finding, ok } from '../../steps/finding.ts';
import { plural } from '../../terminal/format.ts';
import { metricsTable } from './tables.ts';

/** The source tables are not in the lake to compare with, so this checks that each day has one run's rows, once each. */
export async function checkMetrics({ engine, store }: Context): Promise<Finding[]> {
  const snapshot = await openTable(store, metricsTable);
  if (snapshot.version < 0) return [];
  const scores = await scanTable(engine, snapshot);
  const days = await engine.query<{ metric_date: string }>(
    `SELECT metric_date FROM {{scores}} GROUP BY metric_date
    HAVING count(*) > count(DISTINCT article_id) OR min(updated_at) < max(updated_at) ORDER BY metric_date`,
    { scores },
  );
  if (days.length === 0) return [ok(metricsTable.name, "each day has one run's rows, and one for an article")];
  const first = days[0]!.metric_date;
  const detail = `${first}${days.length > 1 ? ` and ${plural(days.length - 1, 'more day')}` : ''}: rows are repeated, or come from several runs`;
  return [
    fault(
      metricsTable.name,
      detail,
      `Score each again, as with \`pipeline metrics --from DIR --metric-date ${first}\`.`,
    ),
  ];
}
