import type { Context } from '../engine/context.ts';
import { loadEach } from '../pipelines/index.ts';
import { attempt, type Finding } from '../steps/finding.ts';
import { checkFreshness } from './check-freshness.ts';
import { checkSetup } from './check-setup.ts';
import { checkTables } from './check-tables.ts';
import { findTable } from './tables.ts';

export interface DoctorOptions {
  /** In milliseconds. */
  maxAge?: number;
  table?: string[];
  deep?: boolean;
  online?: boolean;
}

const fixTablesFirst = 'Fix the tables above first.';

export async function examine(context: Context, options: DoctorOptions): Promise<Finding[]> {
  const { deep = false, online = false, maxAge } = options;
  const watched = options.table?.map(findTable);
  const loaded = await loadEach((pipeline) => pipeline.doctor);
  const checks = [...loaded.values()].map((module) => module.checks);
  const recovery = new Map(checks.flatMap((each) => Object.entries(each.recovery ?? {})));
  const findings = [...(await checkSetup(context, checks, online)), ...(await checkTables(context, recovery, deep))];

  const agreement = [...loaded].flatMap(([name, { checks }]) =>
    checks.agreement ? [[name, checks.agreement] as const] : [],
  );
  const progress = checks.flatMap((each) => Object.entries(each.progress ?? {}));
  for (const [name, check] of [...(deep ? agreement : []), ...progress])
    findings.push(...(await attempt(name, fixTablesFirst, () => check(context))));
  return [...findings, ...(await attempt('freshness', fixTablesFirst, () => checkFreshness(context, maxAge, watched)))];
}
