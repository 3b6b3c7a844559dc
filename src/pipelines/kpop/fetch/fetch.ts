import type { Context } from '../../../engine/context.ts';
import { reportReading } from '../../../input/notes.ts';
import { deferSignals } from '../../../runtime/signals.ts';
import { recordRejects } from '../../../steps/rejects.ts';
import { readSightings } from '../import/read.ts';
import { channelsToRead } from '../youtube/channels.ts';
import { connectYouTube, type Resource } from '../youtube/client.ts';
import { collect } from '../youtube/collect.ts';
import { rememberGone } from '../youtube/gone.ts';
import { knownVideos } from '../youtube/known-videos.ts';
import { listingsOf } from '../youtube/listings.ts';
import { checkOptions, fetchDefaults, type FetchOptions, wantsApi } from '../youtube/options.ts';
import { planCalls, planWatch, totalCalls } from '../youtube/plan.ts';
import type { Collected } from '../youtube/session.ts';
import { countChannels, saveWatchState } from '../youtube/watch-state.ts';
import { openWatch } from '../youtube/watch.ts';
import { land, type Landed } from './land.ts';
import { keepMockApart, markAsMock, mockRows } from './mock.ts';
import { type FetchResult, quotaUse, resultOf } from './result.ts';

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
    ...(watch && { watch: countChannels(watch.state) }),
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
