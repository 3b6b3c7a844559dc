import type { Context } from '../../engine/context.ts';
import { type ReadingReport, reportReading, summariseReading } from '../../input/notes.ts';
import type { InputOptions } from '../../input/spec.ts';
import { PipelineError } from '../../runtime/errors.ts';
import { mapTogether } from '../../runtime/parallel.ts';
import type { Address } from '../../postgres/address.ts';
import { recordRejects } from '../../steps/rejects.ts';
import { loadCatalogue } from './cars/catalogue-file.ts';
import { createMatcher, type Matcher } from './cars/matcher.ts';
import { cleanRelation, cleanShop, readShops, type CleanReport } from './clean.ts';
import { dayFolder, scanDay } from './day-files.ts';
import { finishInterrupted } from './finish.ts';
import { normalizeCars, type NormalizeReport } from './normalize.ts';
import { publishDay, type Outputs } from './publish.ts';
import { rawFilesOf } from './raw-files.ts';
import { shops, type Shop } from './shops.ts';
import canonicalNamesSql from './sql/canonical-names.sql';
import summarySql from './sql/summary.sql';
import {
  canonicalNameColumns,
  cleanColumns,
  normalizedTable,
  partsFolder,
  summaryColumns,
  summaryTable,
} from './tables.ts';

const cleanStep = ({ source }: Shop): string => `${source}_clean`;
const normalizeStep = 'normalize_car_type';
export const summaryStep = 'name_price_summary';
export const steps = [...shops.map(cleanStep), normalizeStep, summaryStep];

export interface PartsOptions {
  dt: string;
  from?: string;
  /** One of `steps`, which then reads what the step before it left; all of them by default. */
  step?: string;
  carTypes?: string;
  database?: Address;
  input: InputOptions;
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

/** One run's settings, and what its steps have gathered so far. */
interface Run {
  context: Context;
  options: PartsOptions;
  matcher: Matcher;
  outputs: Outputs;
  report: PartsReport;
}

async function clean({ context, options, matcher, outputs, report }: Run, wanted: readonly Shop[]): Promise<void> {
  const { dt, from, input } = options;
  const raw = from
    ? { store: await context.openStore(from), prefix: '' }
    : { store: context.store, prefix: `${partsFolder}/raw/` };
  const found = await mapTogether(wanted, async (shop) => ({
    shop,
    files: await rawFilesOf(context, raw, shop.source, dt),
  }));
  const folderOf = (source: string): string => raw.store.locate(raw.prefix + source);
  const present = found.filter(({ files }) => files.length > 0);
  if (present.length === 0) {
    const names = wanted.map(({ source }) => `${source}/`).join(', ');
    throw new PipelineError(
      `No CSV files for ${dt} under ${names} in ${folderOf('')}. Check --dt and --from, or try \`pipeline demo parts\`.`,
    );
  }
  for (const { shop } of found.filter(({ files }) => files.length === 0)) {
    context.log.warn(`${shop.source} has no CSV files for ${dt} in ${folderOf(shop.source)}; going on without it`);
    report.missing_sources.push(shop.source);
    outputs.emptied.push(dayFolder(`clean/${shop.source}`, dt));
  }

  const inputs = await readShops(context, present, input, options.step !== undefined);
  report.reading = reportReading(
    context,
    inputs.map((it) => it.input),
  );
  const read = await mapTogether(inputs, async ({ shop, input: rows }) => {
    return { shop, rows, cleaned: await cleanShop(context.engine, shop, rows, dt, matcher) };
  });
  if (read.every(({ rows }) => rows.rowCount === 0)) {
    throw new PipelineError(
      `The files for ${dt} in ${folderOf('')} hold no listings, so the day is left as it was. Check the crawler.`,
    );
  }
  for (const { shop, rows, cleaned } of read) {
    if (rows.rowCount === 0) context.log.warn(`${shop.source}'s files for ${dt} hold no listings`);
    if (rows.rejectCount > 0) context.log.warn(`${shop.source}: ${rows.rejectCount} of its rows went to rejects`);
    await recordRejects(context, 'parts', rows);
    await rows.close();
    report.sources.push(cleaned);
    outputs.exports.push({
      dataset: `clean/${shop.source}`,
      format: 'parquet',
      relation: cleanRelation(shop),
      columns: cleanColumns,
    });
  }
}

async function readCleanFiles({ context, options: { dt }, report }: Run): Promise<void> {
  for (const shop of shops) {
    const folder = dayFolder(`clean/${shop.source}`, dt);
    if (!(await scanDay(context, cleanRelation(shop), folder, cleanColumns))) report.missing_sources.push(shop.source);
  }
  if (report.missing_sources.length === shops.length) {
    throw new PipelineError(
      `There are no clean files for ${dt}. Run a step such as ${steps[0]} first, or leave out --step.`,
    );
  }
  for (const source of report.missing_sources)
    context.log.warn(`${source} has no clean files for ${dt}; going on without it`);
}

async function normalize(run: Run): Promise<void> {
  const { context, options, matcher, outputs, report } = run;
  if (options.step) await readCleanFiles(run);
  const present = shops.filter(({ source }) => !report.missing_sources.includes(source));
  report.normalized = await normalizeCars(context.engine, present.map(cleanRelation), matcher);
  const relation = 'normalized_parts';
  outputs.exports.push({ dataset: 'clean/normalized', format: 'parquet', relation, columns: normalizedTable.columns });
  outputs.tables.push({ table: normalizedTable, relation });
}

async function summarize({ context, options: { dt, step }, outputs, report }: Run): Promise<void> {
  if (step && !(await scanDay(context, 'normalized_parts', dayFolder('clean/normalized', dt), cleanColumns))) {
    throw new PipelineError(
      `There are no normalized files for ${dt}. Run --step ${normalizeStep} first, or leave out --step.`,
    );
  }
  const { rows: canonicalNames } = await context.engine.materialize('canonical_names', canonicalNamesSql, {
    dt,
    normalized: 'normalized_parts',
  });
  const { rows: summaryRows } = await context.engine.materialize('price_summary', summarySql, {
    canonical_names: 'canonical_names',
  });
  report.mart = { summary_rows: summaryRows, canonical_name_rows: canonicalNames };
  outputs.exports.push(
    {
      dataset: 'mart/name_price_summary',
      format: 'csv',
      relation: 'price_summary',
      columns: summaryColumns,
      orderBy: 'part_official_name, car_type',
    },
    {
      dataset: 'mart/part_no_canonical_name',
      format: 'csv',
      relation: 'canonical_names',
      columns: canonicalNameColumns,
      orderBy: 'part_no, car_type',
    },
  );
  outputs.tables.push({ table: summaryTable, relation: 'price_summary' });
}

/** Runs the steps in the engine, and only then replaces the day. */
export async function runParts(context: Context, options: PartsOptions): Promise<PartsReport> {
  const { dt, step, database } = options;
  await finishInterrupted(context, { database, replacing: step ? undefined : dt });
  const chosen = step ? [step] : steps;
  const report: PartsReport = {
    dt,
    steps: chosen,
    sources: [],
    missing_sources: [],
    files: [],
    reading: summariseReading([]),
  };
  const matcher = createMatcher(await loadCatalogue(context, options.carTypes));
  const run: Run = { context, options, matcher, report, outputs: { exports: [], tables: [], emptied: [] } };

  const shopsToClean = shops.filter((shop) => chosen.includes(cleanStep(shop)));
  if (shopsToClean.length > 0) await clean(run, shopsToClean);
  if (chosen.includes(normalizeStep)) await normalize(run);
  if (chosen.includes(summaryStep)) await summarize(run);

  const files = await publishDay(context, dt, run.outputs, database);
  return { ...report, files, loaded_rows: database && report.mart?.summary_rows };
}
