import type { Context } from '../../../engine/context.ts';
import { replaceExport } from '../../../lake/exports.ts';
import type { Predictions } from '../../../ml/model.ts';
import { csvLine } from '../../../runtime/csv.ts';
import type { Target } from './candidates.ts';
import { tierCount } from './features.ts';

/** Writes the rows that a target learnt from, each with the saved model's answer, for checking in other tools. */
export async function exportRows<Column extends string>(
  context: Context,
  target: Target,
  columns: readonly Column[],
  rows: readonly Record<Column, string | number | null>[],
  { labels, probabilities }: Predictions,
): Promise<void> {
  const chances = Array.from({ length: tierCount }, (_, index) => `p_tier_${index + 1}`);
  const lines = rows.map((row, index) =>
    csvLine([
      ...columns.map((column) => row[column]),
      labels[index]! + 1,
      ...probabilities.subarray(index * tierCount, (index + 1) * tierCount),
    ]),
  );
  await replaceExport(
    context,
    `artifacts/${target}_rows.csv`,
    csvLine([...columns, 'predicted_tier', ...chances]) + lines.join(''),
  );
}
