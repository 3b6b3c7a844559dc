import type { Context } from '../../../engine/context.ts';
import { reportReading } from '../../../input/notes.ts';
import { deferSignals } from '../../../runtime/signals.ts';
import { recordRejects } from '../../../steps/rejects.ts';
import { readSightings } from '../import/read.ts';
import { callsFor, connectYouTube, type Resource } from '../youtube/client.ts';
import { collect, type Work, workOf } from '../youtube/collect.ts';
import { rememberGone } from '../youtube/gone.ts';
import { type Budget, budgetOf } from '../youtube/options.ts';
import { listingCalls, planCalls } from '../youtube/plan.ts';
import { saveReleaseWatch } from '../youtube/releases.ts';
import type { Collected } from '../youtube/session.ts';
import { saveSubscribers } from '../youtube/subscribers.ts';
import { countChannels, saveWatchState } from '../youtube/watch-state.ts';
import { land } from './land.ts';
import { keepMockApart, markAsMock, mockRows } from './mock.ts';
import { checkOptions, type FetchOptions, wantsApi } from './options.ts';
import { type FetchResult, quotaUse, resultOf } from './result.ts';

/** Lands what the options ask for. A failure of the API midway loses nothing: see `incomplete`. */
export async function runFetch(outer: Context, options: FetchOptions): Promise<FetchResult> {
  checkOptions(options);
  // Landing files are made on this machine, whichever engine the later steps use.
  const context = { ...outer, engine: outer.local };
  await keepMockApart(context, Boolean(options.mock));
  if (options.mock) return landMock(context, options);
  const budget = budgetOf(options);
  const work = await workOf(context, options);
  const asks = wantsApi(options);
  const youtube = asks && !options.dryRun ? await connectYouTube(context, budget.calls, budget.stats) : undefined;
  // Files come first, so that a bad one costs no quota.
  const imported = options.from?.length ? await readSightings(context, options.from, options) : undefined;
  const reading = imported ? reportReading(context, [imported]) : null;

  if (options.dryRun) {
    const plan = asks ? planCalls(work, options, context.now()) : null;
    return { ...resultOf(imported), reading, dry_run: true, plan, quota: plan && quotaUse(plan, budget) };
  }

  const save = async (stop?: AbortSignal): Promise<FetchResult> => {
    const collected = youtube && (await collect(context, youtube, work, options, stop));
    if (imported) await recordRejects(context, 'fetch', imported);
    const landed = await land(context, { collected: collected?.rows ?? [], imported }, options);
    await imported?.close();
    const gone = collected ? await saveProgress(context, work, collected, budget, landed?.key) : 0;
    if (stop?.aborted && landed)
      context.log.warn(
        `stopped early. The ${landed.rows} rows that had come are in ${landed.file}; \`pipeline run\` takes them.`,
      );
    return {
      ...resultOf(imported, collected),
      ...(landed && { landed: landed.rows, file: landed.file, sample: landed.sample }),
      gone,
    };
  };
  // Rows that were paid for are landed before a signal ends the process.
  const result = await (youtube ? deferSignals(save) : save());
  const made = Object.entries(youtube?.calls ?? {}).map(([resource, calls]) => ({
    resource: resource as Resource,
    calls,
  }));
  return {
    ...result,
    reading,
    quota: youtube ? quotaUse(made, budget) : null,
    ...(work.watch && { watch: countChannels(work.watch.state) }),
  };
}

/** For after the rows have landed, so that a kill can only repeat work. Returns how many videos have gone missing. */
async function saveProgress(
  context: Context,
  { listings, known = [], watch, releases }: Work,
  { subscribers, absent, statsRefusal }: Collected,
  budget: Budget,
  landingFile?: string,
): Promise<number> {
  if (releases) await saveReleaseWatch(context, releases);
  if (watch) {
    const ownChannels = watch.channels.filter(({ isShared }) => !isShared).length;
    await saveWatchState(context, watch.state, {
      otherCalls: listingCalls(listings, budget.calls) + callsFor(ownChannels),
      quota: budget.calls,
      statsQuota: budget.stats,
      statsRefused: statsRefusal !== undefined,
    });
  }
  await saveSubscribers(context, subscribers, landingFile);
  return rememberGone(
    context,
    known.filter(({ id }) => absent.has(id)),
  );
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
