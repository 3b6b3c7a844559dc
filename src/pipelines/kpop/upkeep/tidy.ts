// What a project's run does by itself once the day's work is committed, so that nobody need schedule `maintain`.
import type { Context } from '../../../engine/context.ts';
import type { Table } from '../../../lake/schema.ts';
import { openTable } from '../../../lake/snapshot.ts';
import { together } from '../../../runtime/parallel.ts';
import { dayMs, hourMs } from '../../../runtime/time.ts';
import { findWrongClock } from '../bronze/clock.ts';
import { bronzeTable } from '../bronze/tables.ts';
import { type RetentionOptions, ruleOf } from '../retention/rule.ts';

export interface TidyOptions extends RetentionOptions {
  inProject?: boolean;
  tidy?: boolean;
  grace?: number;
  dryRun?: boolean;
  releases?: boolean;
}

const markKey = 'data/_tidied.json';
/** Under a day, so that a daily run which starts a little early still counts. */
const intervalMs = 20 * hourMs;
export const landingCompressedAfterMs = 7 * dayMs;

/** Gives keys for the run's JSON: `retention` and `tidy`, each only where it was done. */
export async function tidyAfterRun(context: Context, tables: readonly Table[], options: TidyOptions): Promise<object> {
  const wantsTidying = (options.tidy ?? options.inProject) && !options.releases;
  if (options.dryRun || (!wantsTidying && !ruleOf(options))) return {};
  const isDue = await isTidyingDue(context);
  const tidies = isDue && wantsTidying;
  // Hourly runs would rewrite the oldest files 24 times a day.
  const rule = options.releases && !isDue ? undefined : ruleOf(options);
  if (!tidies && !rule) return {};
  // With rows from the future there is no telling what is old enough to delete.
  if (await findWrongClock(context, await openTable(context.store, bronzeTable))) return {};

  const { tidyTables } = await import('../../../steps/tidy.ts');
  const { applyRetention, rawTables } = await import('../retention/retention.ts');
  const retention = rule && (await applyRetention(context, rule, false));
  const purge = retention ? rawTables : [];
  const { grace } = options;
  const { compressTakenLanding } = await import('../bronze/compress-landing.ts');
  const [tidied, compressed] = await together(
    tidyTables(context, tidies ? tables : purge, { grace, dryRun: false, purge, isRoutine: true }),
    tidies && compressTakenLanding(context, { olderThan: landingCompressedAfterMs, dryRun: false }),
  );
  if (!tidies) return { retention };
  await context.store.replace(markKey, JSON.stringify({ at: context.now() }));
  return { retention, tidy: { ...tidied, compressed } };
}

/** A mark from the future, left by a wrong clock, must not put tidying off until then. */
async function isTidyingDue({ store, now }: Context): Promise<boolean> {
  const at = Number(/\d+/.exec((await store.read(markKey))?.toString() ?? '')?.[0] ?? 0);
  return Math.abs(now() - at) >= intervalMs;
}
