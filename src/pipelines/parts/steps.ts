// The names that --step takes, and where each step gets its rows: from raw files, or from an earlier run's files.
import type { Context } from '../../engine/context.ts';
import type { Relation } from '../../engine/engine.ts';
import { type ReadingReport, reportReading } from '../../input/notes.ts';
import type { InputOptions } from '../../input/spec.ts';
import { PipelineError } from '../../runtime/errors.ts';
import { mapTogether } from '../../runtime/parallel.ts';
import { recordRejects } from '../../steps/rejects.ts';
import type { Matcher } from './cars/matcher.ts';
import { cleanDataset, normalizedDataset, scanDay } from './days.ts';
import { findRawFiles, readShops } from './raw-files.ts';
import { type Shop, shops } from './shops.ts';
import { cleanColumns } from './tables.ts';
import { type CleanReport, cleanShop } from './transform.ts';

export const cleanStep = ({ source }: Shop): string => `${source}_clean`;
export const normalizeStep = 'normalize_car_type';
export const summaryStep = 'name_price_summary';
export const steps = [...shops.map(cleanStep), normalizeStep, summaryStep];

export interface StepOptions {
  dt: string;
  from?: string;
  /** One of `steps`, which then reads what the step before it left; all of them by default. */
  step?: string;
  input: InputOptions;
}

/** The clean rows of the shops that have files for the day. */
export interface CleanRows {
  present: { shop: Shop; relation: Relation }[];
  missing: Shop[];
}

interface Cleaned extends CleanRows {
  reports: CleanReport[];
  reading: ReadingReport;
}

/** Reads and cleans the shops' raw files, and records their rejects. */
export async function cleanRawFiles(
  context: Context,
  wanted: readonly Shop[],
  matcher: Matcher,
  options: StepOptions,
): Promise<Cleaned> {
  const { dt } = options;
  const { folder, found, missing } = await findRawFiles(context, options.from, wanted, dt);
  const read = await readShops(context, found, options.input, options.step !== undefined);
  const inputs = read.map(({ input }) => input);
  const reading = reportReading(context, inputs);
  if (inputs.every(({ rowCount }) => rowCount === 0)) {
    throw new PipelineError(
      `The files for ${dt} in ${folder} hold no listings, so the day is left as it was. Check the crawler.`,
    );
  }
  const present = await mapTogether(read, async ({ shop, input }) => ({
    shop,
    ...(await cleanShop(context.engine, shop, input, dt, matcher)),
  }));
  for (const { shop, input } of read) {
    if (input.rowCount === 0) context.log.warn(`${shop.source}'s files for ${dt} hold no listings`);
    if (input.rejectCount > 0) context.log.warn(`${shop.source}: ${input.rejectCount} of its rows went to rejects`);
    await recordRejects(context, 'parts', input);
    await input.close();
  }
  return { present, missing, reports: present.map(({ report }) => report), reading };
}

/** What the clean steps of earlier runs left. */
export async function readCleanFiles(context: Context, dt: string): Promise<CleanRows> {
  const present: CleanRows['present'] = [];
  const missing: Shop[] = [];
  for (const shop of shops) {
    const { relation, hasFiles } = await scanDay(context, cleanDataset(shop), dt, cleanColumns);
    if (hasFiles) present.push({ shop, relation });
    else missing.push(shop);
  }
  if (present.length === 0) {
    throw new PipelineError(
      `There are no clean files for ${dt}. Run a step such as ${steps[0]} first, or leave out --step.`,
    );
  }
  for (const { source } of missing) context.log.warn(`${source} has no clean files for ${dt}; going on without it`);
  return { present, missing };
}

/** What the normalize step of an earlier run left. */
export async function readNormalizedFiles(context: Context, dt: string): Promise<Relation> {
  const { relation, hasFiles } = await scanDay(context, normalizedDataset, dt, cleanColumns);
  if (hasFiles) return relation;
  throw new PipelineError(
    `There are no normalized files for ${dt}. Run --step ${normalizeStep} first, or leave out --step.`,
  );
}
