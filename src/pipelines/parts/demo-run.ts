import type { Context } from '../../engine/context.ts';
import { addDays } from '../../runtime/time.ts';
import { findParts, type Found } from './find.ts';
import { type PartsReport, runParts } from './run.ts';
import { rawFolder } from './tables.ts';

/** Fixed, so that the examples in --help can name it. */
export const demoDay = '2026-02-16';
export const demoSearch = { text: '오일 필터', car: '아반떼 AD', limit: 5 };

/** Builds five days from made-up listings, and gives the last one's report and a search in it. */
export async function buildDemoDays(context: Context): Promise<{ report: PartsReport; example: Found }> {
  const { demoListings } = await import('./demo.ts');
  // The generated rejects are there on purpose, and the report counts them.
  const quiet = { ...context, log: { ...context.log, warn: context.log.debug } };
  async function buildDay(dt: string): Promise<PartsReport> {
    for (const [path, csv] of demoListings(dt, 3000)) await context.store.replace(`${rawFolder}/${path}`, csv);
    return runParts(quiet, { dt, input: {} });
  }
  for (const daysBefore of [4, 3, 2, 1]) await buildDay(addDays(demoDay, -daysBefore));
  const report = await buildDay(demoDay);
  return { report, example: await findParts(context, demoSearch) };
}
