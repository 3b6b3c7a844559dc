import type { Context } from '../../engine/context.ts';
import { findTable } from '../tables.ts';
import { checkBloom, checkFreshness, checkPending } from './check-progress.ts';
import { checkSetup } from './check-setup.ts';
import { checkTables } from './check-tables.ts';
import { attempt, type Finding } from './finding.ts';

export interface DoctorOptions {
  /** In milliseconds. */
  maxAge?: number;
  table?: string[];
  deep?: boolean;
  online?: boolean;
}

export async function examine(context: Context, options: DoctorOptions): Promise<Finding[]> {
  const watched = options.table?.map(findTable);
  const mendTables = 'Mend the tables above first.';
  return [
    ...(await checkSetup(context, options.online ?? false)),
    ...(await checkTables(context, options.deep ?? false)),
    ...(await attempt('bloom', mendTables, () => checkBloom(context))),
    ...(await attempt('pending', mendTables, () => checkPending(context))),
    ...(await attempt('freshness', mendTables, () => checkFreshness(context, options.maxAge, watched))),
  ];
}
