import type { Context } from '../engine/context.ts';
import { checkBicycle } from '../pipelines/bicycle/check.ts';
import { checkKpopTables } from '../pipelines/kpop/check.ts';
import { checkMetrics } from '../pipelines/metrics/check.ts';
import { checkParts, checkUnfinishedParts } from '../pipelines/parts/check.ts';
import { checkReviewTables } from '../pipelines/review/check.ts';
import { findTable } from './tables.ts';
import { checkBloom, checkFreshness, checkPending } from './check-progress.ts';
import { checkSetup } from './check-setup.ts';
import { checkTables } from './check-tables.ts';
import { attempt, type Finding } from '../steps/finding.ts';

export interface DoctorOptions {
  /** In milliseconds. */
  maxAge?: number;
  table?: string[];
  deep?: boolean;
  online?: boolean;
}

/** Each checks that a pipeline's tables agree with those that they are computed from. */
const agreementChecks: Record<string, (context: Context) => Promise<Finding[]>> = {
  kpop: checkKpopTables,
  review: checkReviewTables,
  bicycle: checkBicycle,
  parts: checkParts,
  metrics: checkMetrics,
};

const fixTablesFirst = 'Fix the tables above first.';

export async function examine(context: Context, options: DoctorOptions): Promise<Finding[]> {
  const watched = options.table?.map(findTable);
  return [
    ...(await checkSetup(context, options.online ?? false)),
    ...(await checkTables(context, options.deep ?? false)),
    ...(options.deep ? await checkAgreement(context) : []),
    ...(await attempt('parts', fixTablesFirst, () => checkUnfinishedParts(context))),
    ...(await attempt('bloom', fixTablesFirst, () => checkBloom(context))),
    ...(await attempt('pending', fixTablesFirst, () => checkPending(context))),
    ...(await attempt('freshness', fixTablesFirst, () => checkFreshness(context, options.maxAge, watched))),
  ];
}

async function checkAgreement(context: Context): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const [pipeline, check] of Object.entries(agreementChecks)) {
    findings.push(...(await attempt(pipeline, fixTablesFirst, () => check(context))));
  }
  return findings;
}
