import { type Context, inScope } from '../../engine/context.ts';
import { together } from '../../runtime/parallel.ts';
import { type BronzeOptions, type BronzeResult, runBronze } from './bronze/bronze.ts';
import { type FetchOptions, wantsFetch } from './fetch/options.ts';
import type { FetchResult } from './fetch/result.ts';
import { type GoldOptions, type GoldResult, runGold } from './gold/gold.ts';
import { runSilver, type SilverOptions, type SilverResult } from './silver/silver.ts';

export type RunOptions = FetchOptions & BronzeOptions & SilverOptions & GoldOptions;

export interface RunResult {
  fetch: FetchResult | null;
  /** Null after a dry run. */
  tables: { bronze: BronzeResult; silver: SilverResult; gold: GoldResult } | null;
}

/**
 * Fetch, if the options name a source, then bronze, silver and gold. What an incomplete fetch brought still goes on.
 * `besideGold` is other work that needs only silver, and so shares the cores with gold.
 */
export async function runKpop(
  context: Context,
  options: RunOptions,
  besideGold?: () => Promise<void>,
): Promise<RunResult> {
  const step = <Result>(name: string, index: number, work: (context: Context) => Promise<Result>): Promise<Result> => {
    context.log.progress(name, index, 4);
    return inScope(context, work).finally(() => context.log.progress(name, 4, 4));
  };
  const fetch = wantsFetch(options) ? await step('fetch', 0, (context) => fetchVideos(context, options)) : null;
  if (fetch?.dry_run) return { fetch, tables: null };
  const bronze = await step('bronze', 1, (context) => runBronze(context, options));
  const silver = await step('silver', 2, (context) => runSilver(context, options));
  const [gold] = await step('gold', 3, (context) => together(runGold(context, options), besideGold?.()));
  return { fetch, tables: { bronze, silver, gold } };
}

/** Loaded only when needed, since it brings in the HTTP client. */
async function fetchVideos(context: Context, options: FetchOptions): Promise<FetchResult> {
  const { runFetch } = await import('./fetch/fetch.ts');
  return runFetch(context, options);
}
