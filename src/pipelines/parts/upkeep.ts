// For `status`, `doctor` and `maintain`.
import type { Context } from '../../engine/context.ts';
import { openTable } from '../../lake/snapshot.ts';
import { countDifferences } from '../../steps/derived.ts';
import { fault, type Finding, ok } from '../../steps/finding.ts';
import type { Checks, Maintenance, StatusReport } from '../pipeline.ts';
import { datasetFolder, normalizedDataset, scanDay, scanTableDay } from './days.ts';
import { describeUnfinished, finishInterrupted, unfinishedLine, unfinishedWork } from './journal.ts';
import { normalizedTable, summaryTable } from './tables.ts';
import { buildMart } from './transform.ts';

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

export async function status({ store }: Context): Promise<StatusReport> {
  return { pending: (await unfinishedWork(store)).map(unfinishedLine) };
}

/** A killed run may have left a day with files of two runs. An unfinished PostgreSQL load does not affect readers. */
export async function warnOfMixedDays({ store, log }: Context): Promise<void> {
  for (const entry of await unfinishedWork(store)) {
    if (!('database' in entry)) log.warn(unfinishedLine(entry));
  }
}

export const checks: Checks = { agreement: checkParts, progress: { parts: checkUnfinishedParts } };

export const maintenance: Maintenance = {
  // A killed run's files wait in the staging folder, which `maintain` sweeps next.
  async run(context, { dryRun }) {
    if (!dryRun) await finishInterrupted(context);
    return {};
  },
};
