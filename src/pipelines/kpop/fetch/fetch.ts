import type { Context } from '../../../engine/context.ts';
import { type ReadingReport, reportReading } from '../../../input/notes.ts';
import type { Input } from '../../../input/spec.ts';
import { exitCodes, PipelineError, usageError } from '../../../runtime/errors.ts';
import { deferSignals } from '../../../runtime/signals.ts';
import { recordRejects } from '../../../steps/rejects.ts';
import { channelsToRead } from './channels.ts';
import { collect } from './collect.ts';
import { rememberGone } from './gone.ts';
import { readSightings } from './import.ts';
import { knownVideos } from './known-videos.ts';
import { land, type Landed } from './land.ts';
import { listingsOf } from './listings.ts';
import { keepMockApart, markAsMock, mockRows } from './mock.ts';
import { fetchDefaults, type FetchOptions, wantsApi, wantsFetch } from './options.ts';
import { planCalls, type PlannedCalls, planWatch, totalCalls } from './plan.ts';
import type { Collected } from './session.ts';
import { openWatch } from './watch.ts';
import { isListedInFull, saveWatchState } from './watch-state.ts';
import { connectYouTube, type Resource } from './youtube.ts';

export { type FetchOptions, wantsFetch } from './options.ts';

/** Every call costs one: a search from the day's searches, and any other from the day's units. */
export interface QuotaUse {
  units: number;
  searches: number;
  /** Both together, which --quota limits. */
  calls: number;
  limit: number;
}

export interface FetchResult {
  dry_run: boolean;
  /** Good rows from all sources. `landed` is fewer only with --sample-only or --dry-run. */
  fetched: number;
  landed: number;
  rejected: number;
  file: string | null;
  sample: { file: string; rows: number; seed: number } | null;
  /** The good rows of --from. */
  imported: { files: number; rows: number } | null;
  /** How the files were read. */
  reading: ReadingReport | null;
  /** The rows are generated. */
  mock: boolean;
  sources: Collected['sources'];
  /** Videos that a refresh found deleted or private. */
  gone: number;
  /** What was used, or with --dry-run would be. Null when the API took no part. */
  quota: QuotaUse | null;
  quota_limit_reached: boolean;
  plan: PlannedCalls[] | null;
  /** With --watch: its channels, and those whose uploads have all been listed. */
  watch?: { channels: number; channels_complete: number };
  /** Why the fetch is incomplete. End with `failureOf` once the rows that came have been dealt with. */
  incomplete: { message: string; exit_code: number } | null;
}

/** Lands what the options ask for. A failure of the API midway loses nothing: see `incomplete`. */
export async function runFetch(outer: Context, options: FetchOptions): Promise<FetchResult> {
  checkOptions(options);
  // Landing files are made on this machine, whichever engine the later steps use.
  const context = { ...outer, engine: outer.local };
  await keepMockApart(context, Boolean(options.mock));
  if (options.mock) return landMock(context, options);
  const limit = options.quota ?? fetchDefaults.quota;
  const channels = await channelsToRead(context, options);
  const listings = listingsOf(channels, options);
  const youtube = wantsApi(options) && !options.dryRun ? await connectYouTube(context, limit) : undefined;
  // Files come first, so that a bad one costs no quota.
  const imported = options.from?.length ? await readSightings(context, options.from, options) : undefined;
  const reading = imported ? reportReading(context, [imported]) : null;
  const known = options.refresh || options.watch ? await knownVideos(context) : undefined;
  const otherCalls = totalCalls(planCalls(listings, undefined, limit));
  const watch = options.watch ? await openWatch(context, channels, options, { otherCalls, quota: limit }) : undefined;
  if (known?.length === 0 && !watch) context.log.warn('there is no video to refresh yet: they come from bronze.');

  if (options.dryRun) {
    const toRefresh = known && !watch ? Math.min(known.length, options.maxItems ?? Infinity) : undefined;
    const watched = watch ? planWatch(watch, known!, limit - otherCalls) : [];
    const plan = wantsApi(options) ? [...planCalls(listings, toRefresh, limit), ...watched] : null;
    const quota =
      plan &&
      quotaUse(
        plan.map(({ resource, calls }) => [resource, calls]),
        limit,
      );
    return { ...resultOf(imported), reading, dry_run: true, plan, quota };
  }

  const save = async (stop?: AbortSignal): Promise<{ collected?: Collected; landed?: Landed }> => {
    const collected = youtube && (await collect(context, youtube, { listings, known, watch, stop }, options));
    if (imported) await recordRejects(context, 'fetch', imported);
    const landed = await land(context, { collected: collected?.rows ?? [], imported }, options);
    await imported?.close();
    if (watch) await saveWatchState(context, watch.state);
    await rememberGone(context, collected?.gone ?? []);
    if (stop?.aborted && landed)
      context.log.warn(
        `stopped early. The ${landed.rows} rows that had come are in ${landed.file}; \`pipeline run\` takes them.`,
      );
    return { collected, landed };
  };
  // Rows that were paid for are landed before a signal ends the process.
  const { collected, landed } = await (youtube ? deferSignals(save) : save());
  return {
    ...resultOf(imported, collected),
    reading,
    ...(landed && { landed: landed.rows, file: landed.file, sample: landed.sample }),
    ...(youtube && { quota: quotaUse(Object.entries(youtube.calls) as [Resource, number][], limit) }),
    quota_limit_reached: Boolean(collected?.budgetSpent),
    ...(watch && {
      watch: {
        channels: watch.channels.length,
        channels_complete: watch.channels.filter(({ id }) => isListedInFull(watch.state.channels[id])).length,
      },
    }),
  };
}

async function landMock(context: Context, options: FetchOptions): Promise<FetchResult> {
  const collected = mockRows(options, context.now());
  const result = { ...resultOf(), mock: true, fetched: collected.length };
  if (options.dryRun) return { ...result, dry_run: true };
  context.log.warn('--mock: these rows are generated, and say nothing about any real video. Their source is "mock".');
  await markAsMock(context);
  const { rows, file, sample } = (await land(context, { collected }, options))!;
  return { ...result, landed: rows, file, sample };
}

export function failureOf({ incomplete }: FetchResult): PipelineError | undefined {
  return incomplete ? new PipelineError(incomplete.message, incomplete.exit_code) : undefined;
}

function checkOptions(options: FetchOptions): void {
  const { query = [], channel = [], artist = [], publishedAfter, publishedBefore } = options;
  if (!wantsFetch(options))
    throw usageError(
      'Say what to fetch: --query, --channel, --artist, --trending, --refresh or --from. Or give --watch.',
    );
  if (options.mock && options.from?.length)
    throw usageError('--mock would mix generated rows with those of --from. Give one of them.');
  if (query.some((text) => text.trim() === '')) throw usageError('--query is empty. Give the words to search for.');
  if (options.watch && publishedBefore !== undefined)
    throw usageError('--watch follows new uploads, which --published-before would leave out. Give one of them.');
  if (options.watch && options.sampleOnly)
    throw usageError('--watch lists each upload once, so --sample-only would lose the others. Give one of them.');
  if (options.category !== undefined && !options.trending && !options.watch)
    throw usageError('--category only narrows the chart. Add --trending.');
  if (
    (publishedAfter ?? publishedBefore) !== undefined &&
    !options.watch &&
    query.length + channel.length + artist.length === 0
  )
    throw usageError('--published-after and --published-before only narrow --query, --channel and --artist.');
  if ((publishedAfter ?? -Infinity) > (publishedBefore ?? Infinity))
    throw usageError('--published-after is later than --published-before, so no video could match.');
}

function quotaUse(calls: [Resource, number][], limit: number): QuotaUse {
  const total = (some: typeof calls): number => some.reduce((sum, [, count]) => sum + count, 0);
  const searches = total(calls.filter(([resource]) => resource === 'search'));
  return { units: total(calls) - searches, searches, calls: total(calls), limit };
}

function resultOf(imported?: Input, collected?: Collected): FetchResult {
  return {
    dry_run: false,
    fetched: (imported?.rowCount ?? 0) + (collected?.rows.length ?? 0),
    landed: 0,
    rejected: imported?.rejectCount ?? 0,
    file: null,
    sample: null,
    imported: imported ? { files: imported.files.length, rows: imported.rowCount } : null,
    reading: null,
    mock: false,
    sources: collected?.sources ?? [],
    gone: collected?.gone.length ?? 0,
    quota: null,
    quota_limit_reached: false,
    plan: null,
    incomplete: summaryOf(collected?.failures ?? []),
  };
}

/** "Try again later" is only the answer when waiting would mend everything. */
function summaryOf(failures: PipelineError[]): FetchResult['incomplete'] {
  if (failures.length === 0) return null;
  const mayPass = failures.every(({ exitCode }) => exitCode === exitCodes.tryLater);
  const message = failures.map((failure) => failure.message).join(' ');
  return { message, exit_code: mayPass ? exitCodes.tryLater : exitCodes.failed };
}
