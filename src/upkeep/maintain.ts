import type { Context } from '../engine/context.ts';
import { loadEach } from '../pipelines/index.ts';
import type { Maintenance, MaintenanceReport } from '../pipelines/pipeline.ts';
import { type Tidied, tidyTables } from '../steps/tidy.ts';
import { tables } from './tables.ts';

/** The values of the pipelines' own flags come with these. */
export interface MaintainOptions {
  /** In milliseconds. */
  grace?: number;
  dryRun?: boolean;
}

export interface MaintainResult extends Tidied {
  dry_run: boolean;
  /** What the pipelines did themselves. */
  reports: MaintenanceReport[];
}

export async function loadMaintenance(): Promise<Maintenance[]> {
  return [...(await loadEach((pipeline) => pipeline.maintain)).values()].map(({ maintenance }) => maintenance);
}

export async function maintain(context: Context, options: MaintainOptions): Promise<MaintainResult> {
  const { grace, dryRun = false } = options;
  const reports: MaintenanceReport[] = [];
  for (const { run } of await loadMaintenance()) reports.push(await run(context, { ...options, dryRun }));
  const purge = reports.flatMap((report) => report.purge ?? []);
  return { dry_run: dryRun, ...(await tidyTables(context, tables, { grace, dryRun, purge })), reports };
}
