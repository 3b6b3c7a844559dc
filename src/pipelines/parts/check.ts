// For `doctor`.
import type { Context } from '../../engine/context.ts';
import { openTable } from '../../lake/snapshot.ts';
import { countDifferences } from '../../steps/differences.ts';
import { fault, type Finding, ok } from '../../steps/finding.ts';
import { datasetFolder, normalizedDataset, scanDay } from './day-files.ts';
import { scanTableDay } from './day-tables.ts';
import { describeUnfinished, unfinishedWork } from './journal.ts';
import { buildMart } from './mart.ts';
import { normalizedTable, summaryTable } from './tables.ts';

/** Runs that stopped while they were replacing a day. It costs one listing. */
export async function checkUnfinishedParts({ store }: Context): Promise<Finding[]> {
  return (await unfinishedWork(store)).map(describeUnfinished).map(({ detail, fix }) => fault('parts', detail, fix));
}

/** Day by day: `parts_normalized` holds the normalized files' rows, and `parts_summary` is their summary. */
export async function checkParts(context: Context): Promise<Finding[]> {
  const { engine, store } = context;
  const [normalized, summary] = [await openTable(store, normalizedTable), await openTable(store, summaryTable)];
  if (normalized.version < 0 && summary.version < 0) return [];
  const folder = datasetFolder(normalizedDataset);
  const days = new Set([
    ...[...normalized.files, ...summary.files].map((file) => file.partitionValues.dt!),
    ...(await store.list(folder)).flatMap(({ key }) => /\/dt=([\d-]+)\/part-00000\.parquet$/.exec(key)?.[1] ?? []),
  ]);

  const findings: Finding[] = [];
  for (const dt of [...days].sort()) {
    const rebuild = `Run \`pipeline parts --dt ${dt}\` again.`;
    const storedRows = await scanTableDay(engine, normalized, dt);
    const storedSummary = await scanTableDay(engine, summary, dt);
    // People may clear out old days' files, which the tables do not need.
    const { relation: fileRows, hasFiles } = await scanDay(context, normalizedDataset, dt, normalizedTable.columns);
    if (hasFiles && (await countDifferences(engine, fileRows, storedRows, normalizedTable.columns)) > 0)
      findings.push(fault(normalizedTable.name, `${dt} differs from the files in ${folder}`, rebuild));
    const expected = await buildMart(engine, storedRows, dt);
    if ((await countDifferences(engine, expected.summary.relation, storedSummary, summaryTable.columns)) > 0)
      findings.push(fault(summaryTable.name, `${dt} is not the summary of ${normalizedTable.name}`, rebuild));
  }
  return findings.length > 0 ? findings : [ok(summaryTable.name, `agrees with ${normalizedTable.name} on every day`)];
}
