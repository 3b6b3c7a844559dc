// Which commands post to PIPELINE_WEBHOOK_URL, and what. It is loaded only when that is set.
import { resolve } from 'node:path';
import type { Command } from 'commander';
import { type Alert, EmptyDryRun, type EventSource, type Report, type Titles } from '../alerts/alert.ts';
import { type Courier, deliver, preview } from '../alerts/deliver.ts';
import { handOver, localOutbox } from '../alerts/local-outbox.ts';
import { failedRun, staleData, staleRun } from '../alerts/problems.ts';
import { parseWebhook, type Webhook } from '../alerts/webhook.ts';
import type { Context } from '../engine/context.ts';
import { checkFormat, formatKey } from '../lake/format.ts';
import { lastChangedAt } from '../lake/history.ts';
import { openStore } from '../lake/open-store.ts';
import type { Table } from '../lake/schema.ts';
import { openTable } from '../lake/snapshot.ts';
import type { Store } from '../lake/store.ts';
import { pipelines } from '../pipelines/index.ts';
import type { CommandEntry } from '../pipelines/pipeline.ts';
import { exitCodes, messageOf, PipelineError } from '../runtime/errors.ts';
import { createLog } from '../runtime/log.ts';
import { redact } from '../runtime/secrets.ts';
import type { Finding } from '../steps/finding.ts';
import type { Outcome } from '../terminal/command.ts';
import { withContext } from './context.ts';
import { entryOf } from './lazy-commands.ts';
import type { Settings } from './settings.ts';

interface Options {
  dryRun?: boolean;
  maxAge?: number;
}

interface Run {
  job: string;
  /** The table by which a job without events is found stale. */
  watched?: Table;
  options: Options;
  settings: Settings;
  courier: Courier;
  /** The lake's location, the same from any folder. */
  root: string;
  /** For a job that finds events, unless the lake could not be read. `before` is the newest fetch time before the run. */
  events?: { source: EventSource; before: number | null };
}

/** Does a command's work, then posts what it has to report. The result, or the error, is always the work's own. */
export async function withAlerts(
  command: Command,
  options: object,
  settings: Settings,
  work: () => Promise<Outcome | undefined>,
): Promise<Outcome | undefined> {
  const webhook = parseWebhook(process.env.PIPELINE_WEBHOOK_URL ?? '');
  const entry = entryOf(command);
  const { dryRun, maxAge } = options as Options;
  // A subcommand, such as `parts find`, is a look-up and no job.
  const isJob = entry.role === 'job' && entry.name === command.name();
  const isWatched = dryRun ? entry.events : isJob || (entry.name === 'doctor' && maxAge !== undefined);
  if (!isWatched) return work();

  const run = describeRun(entry, options, settings);
  const warn = (error: unknown): undefined => void run.courier.log.warn(`No alert was posted: ${messageOf(error)}`);
  if (!webhook) {
    warn('PIPELINE_WEBHOOK_URL is not an http or https URL.');
    return work().catch(allowEmptyDryRun);
  }
  if (entry.events) {
    const { events: source } = await entry.events();
    // A lake that cannot be read is for the command to report.
    run.events = await openLake(run)
      .then(async (lake) => ({ source, before: await source.latestTime(lake) }))
      .catch(() => undefined);
  }
  if (dryRun) {
    const outcome = await work().catch(allowEmptyDryRun);
    return outcome && ((await addPreview(run, outcome).catch(warn)) ?? outcome);
  }
  const outcome = await work().catch(async (error: unknown) => {
    if (!isUsageError(error)) await postReport(run, webhook, { alerts: [failureOf(run, error)] }).catch(warn);
    throw error;
  });
  if (!isUsageError(outcome?.failure)) await postReport(run, webhook, await reportOf(run, outcome)).catch(warn);
  return outcome;
}

function allowEmptyDryRun(error: unknown): Outcome {
  if (error instanceof EmptyDryRun) return { json: error.json, text: '' };
  throw error;
}

function describeRun({ name: job, writes, events }: CommandEntry, options: Options, settings: Settings): Run {
  const log = createLog(settings.logLevel);
  const root = settings.root.includes('://') ? settings.root : resolve(settings.root);
  const titlesOf = async (alerts: readonly Alert[]): Promise<Titles> => {
    const ids = alerts.flatMap(({ subject }) => subject ?? []);
    if (ids.length === 0) return new Map();
    return onDuckDb(settings, (context) => lookUpTitles(context, ids)).catch((error: unknown) => {
      log.warn(`The digest goes without titles: ${messageOf(error)}`);
      return new Map();
    });
  };
  const now = (): number => settings.now ?? Date.now();
  const courier = { env: process.env, log, now, heading: `pipeline: ${redact(root)}`, titlesOf };
  return { job, watched: events ? undefined : writes?.[0], options, settings, root, courier };
}

/** Any job may post what an earlier one left waiting, so every pipeline is asked. */
async function lookUpTitles(context: Context, subjects: string[]): Promise<Titles> {
  const titles: [string, string][] = [];
  for (const load of new Set(pipelines.flatMap(({ commands }) => commands.flatMap(({ events }) => events ?? []))))
    titles.push(...(await (await load()).events.titles(context, subjects)));
  return new Map(titles);
}

/** The command's own context is closed by now, and its engine may be what failed. */
function onDuckDb<Result>(settings: Settings, work: (context: Context) => Promise<Result>): Promise<Result> {
  return withContext({ ...settings, engine: 'duckdb' }, work);
}

const openLake = ({ settings, courier }: Run): Promise<Store> => openStore(settings.root, courier);

const isUsageError = (error: unknown): boolean => error instanceof PipelineError && error.exitCode === exitCodes.usage;

const failureOf = ({ job, courier, settings }: Run, error: unknown): Alert =>
  failedRun(job, messageOf(error), courier.now(), settings.language);

/** For a command that ran to its end, perhaps with a part that failed. */
async function reportOf(run: Run, outcome: Outcome | undefined): Promise<Report> {
  const { job, courier } = run;
  const orNothing = (error: unknown): undefined =>
    void courier.log.warn(`The digest may be incomplete: ${messageOf(error)}`);
  const events = await eventsOf(run).catch(orNothing);
  const problems = outcome?.failure ? failuresOf(run, outcome) : ((await stalenessOf(run).catch(orNothing)) ?? []);
  return {
    ...events,
    alerts: [...problems, ...(events?.alerts ?? [])],
    healthyJob: problems.length === 0 ? job : undefined,
  };
}

async function eventsOf({ settings, options, events }: Run): Promise<Report> {
  if (!events) return { alerts: [] };
  return onDuckDb(settings, (context) => events.source.report(context, events.before, options));
}

function failuresOf(run: Run, { json, failure }: Outcome): Alert[] {
  const { findings = [] } = (run.job === 'doctor' ? json : {}) as { findings?: Finding[] };
  const faults = findings.filter(({ status }) => status === 'fault');
  const stale = faults.filter(({ check }) => check === 'freshness').map(({ detail }) => detail);
  if (stale.length === 0) return [failureOf(run, failure)];
  const others = stale.length < faults.length ? [failureOf(run, failure)] : [];
  return [...others, staleData(run.job, `${stale.join('; ')}.`, run.courier.now(), run.settings.language)];
}

async function stalenessOf(run: Run): Promise<Alert[]> {
  const { job, watched, events, courier } = run;
  if (events) {
    // An import of history is old too, but it moves the lake on.
    const hasMoved = (await events.source.latestTime(await openLake(run))) !== events.before;
    return hasMoved || events.before === null ? [] : staleRun(job, events.before, courier.now(), run.settings.language);
  }
  return watched
    ? staleRun(
        job,
        await lastChangedAt(await openTable(await openLake(run), watched)),
        courier.now(),
        run.settings.language,
      )
    : [];
}

async function postReport(run: Run, webhook: Webhook, report: Report): Promise<void> {
  const { job, courier, root } = run;
  const problems = report.alerts.filter((alert) => alert.job);
  try {
    const lake = await openLake(run);
    await checkFormat(lake);
    // `doctor` must not start a lake at a mistyped root.
    if (job !== 'doctor' || (await lake.stat(formatKey))) {
      return await handOver(courier, root, (left) =>
        deliver(courier, lake, webhook, { ...report, alerts: [...left, ...report.alerts] }),
      );
    }
  } catch (error) {
    if (problems.length === 0) throw error;
    courier.log.debug(`the lake's outbox cannot be used: ${messageOf(error)}`);
  }
  // The events stay in the lake's data, where the next run finds them again.
  await deliver(courier, localOutbox(courier, root), webhook, { alerts: problems });
}

async function addPreview(run: Run, outcome: Outcome): Promise<Outcome> {
  const alerts = await preview(run.courier, await openLake(run), await eventsOf(run));
  const text = alerts.digest ? `Waiting for the webhook:\n\n${alerts.digest}` : 'No alert is waiting for the webhook.';
  return { ...outcome, json: { ...outcome.json, alerts }, text: [outcome.text, text].filter(Boolean).join('\n\n') };
}
