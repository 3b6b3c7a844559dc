import type { Context } from '../../engine/context.ts';
import { type ReadingReport, summariseReading } from '../../input/notes.ts';
import type { Address } from '../../postgres/address.ts';
import { loadCatalogue } from './cars/catalogue.ts';
import { createMatcher } from './cars/matcher.ts';
import { finishInterrupted } from './journal.ts';
import { outputsOf, publishDay } from './publish.ts';
import { shops } from './shops.ts';
import {
  cleanRawFiles,
  cleanStep,
  normalizeStep,
  readCleanFiles,
  readNormalizedFiles,
  type StepOptions,
  steps,
  summaryStep,
} from './steps.ts';
import { buildMart, type CleanReport, normalizeCars, type NormalizeReport } from './transform.ts';

export interface PartsOptions extends StepOptions {
  carTypes?: string;
  database?: Address;
}

export interface PartsReport {
  dt: string;
  steps: string[];
  sources: CleanReport[];
  missing_sources: string[];
  normalized?: NormalizeReport;
  mart?: { summary_rows: number; canonical_name_rows: number };
  /** Rows now in PostgreSQL for the day. */
  loaded_rows?: number;
  files: string[];
  reading: ReadingReport;
}

/** Runs the steps in the engine, and only then replaces the day. A step that runs alone reads its rows from files. */
export async function runParts(context: Context, options: PartsOptions): Promise<PartsReport> {
  const { engine } = context;
  const { dt, step, database } = options;
  await finishInterrupted(context, { database, replacing: step ? undefined : dt });
  const chosen = step ? [step] : steps;
  const matcher = createMatcher(await loadCatalogue(context, options.carTypes));

  const shopsToClean = shops.filter((shop) => chosen.includes(cleanStep(shop)));
  const cleaned = shopsToClean.length > 0 ? await cleanRawFiles(context, shopsToClean, matcher, options) : undefined;
  const cleanRows = step === normalizeStep ? await readCleanFiles(context, dt) : cleaned;
  const relations = cleanRows?.present.map(({ relation }) => relation) ?? [];
  const normalized = chosen.includes(normalizeStep) ? await normalizeCars(engine, relations, matcher) : undefined;
  const normalizedRows = step === summaryStep ? await readNormalizedFiles(context, dt) : normalized?.relation;
  const mart = normalizedRows && chosen.includes(summaryStep) ? await buildMart(engine, normalizedRows, dt) : undefined;

  const master = database && mart && { address: database, summary: mart.summary.relation };
  const files = await publishDay(context, dt, outputsOf(cleaned, normalized?.relation, mart), master);
  return {
    dt,
    steps: chosen,
    sources: cleaned?.reports ?? [],
    missing_sources: cleanRows?.missing.map(({ source }) => source) ?? [],
    files,
    reading: cleaned?.reading ?? summariseReading([]),
    normalized: normalized?.report,
    mart: mart && { summary_rows: mart.summary.rows, canonical_name_rows: mart.canonicalNames.rows },
    loaded_rows: database && mart?.summary.rows,
  };
}
