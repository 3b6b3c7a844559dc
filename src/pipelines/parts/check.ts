// For `doctor`.
import type { Context } from '../../engine/context.ts';
import { openTable } from '../../lake/snapshot.ts';
import { countDifferences } from '../../steps/differences.ts';
import { fault, type Finding, ok } from '../../steps/finding.ts';
import { dayFolder, scanDay } from './day-files.ts';
import { scanTableDay, viewSummary } from './day-tables.ts';
import { describeUnfinished, unfinishedWork } from './journal.ts';
import { normalizedTable, summaryTable } from './tables.ts';

/** Runs that stopped while they were replacing a day. It costs one listing. */
export async function checkUnfinishedParts({ store }: Context): Promise<Finding[]> {
  return (await unfinishedWork(store)).map(describeUnfinished).map(({ detail, fix }) => fault('parts', detail, fix));
}

/** Day by day: `parts_normalized` holds the normalized files' rows, and `parts_summary` is their summary. */
export async function checkParts(context: Context): Promise<Finding[]> {
  const { engine, store } = context;
  const [normalized, summary] = [await openTable(store, normalizedTable), await openTable(store, summaryTable)];
  const folder = dayFolder('clean/normalized', '').replace(/\/dt=$/, '');
  const days = new Set([
    ...[...normalized.files, ...summary.files].map((file) => file.partitionValues.dt!),
    ...(await store.list(folder)).flatMap(({ key }) => /\/dt=([\d-]+)\/part-00000\.parquet$/.exec(key)?.[1] ?? []),
  ]);
  if (normalized.version < 0 && summary.version < 0) return [];

  const findings: Finding[] = [];
  for (const dt of [...days].sort()) {
    const rebuild = `Run \`pipeline parts --dt ${dt}\` again.`;
    await scanTableDay(engine, normalized, dt, 'checked_parts');
    await scanTableDay(engine, summary, dt, 'checked_summary');
    // People may clear out old days' files, which the tables do not need.
    const hasFiles = await scanDay(
      context,
      'checked_files',
      dayFolder('clean/normalized', dt),
      normalizedTable.columns,
    );
    if (hasFiles && (await countDifferences(engine, 'checked_files', 'checked_parts', normalizedTable.columns)) > 0)
      findings.push(fault(normalizedTable.name, `${dt} differs from the files in ${folder}`, rebuild));
    await viewSummary(engine, 'expected_summary', 'checked_parts', dt);
    if ((await countDifferences(engine, 'expected_summary', 'checked_summary', summaryTable.columns)) > 0)
      findings.push(fault(summaryTable.name, `${dt} is not the summary of ${normalizedTable.name}`, rebuild));
  }
  return findings.length > 0 ? findings : [ok(summaryTable.name, `agrees with ${normalizedTable.name} on every day`)];
}
