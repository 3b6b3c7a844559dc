import { type Context, inScope } from '../../src/engine/context.ts';
import { type BronzeOptions, runBronze } from '../../src/pipelines/kpop/bronze/bronze.ts';
import { runFetch } from '../../src/pipelines/kpop/fetch/fetch.ts';
import { type FetchOptions, wantsFetch } from '../../src/pipelines/kpop/fetch/options.ts';
import { type GoldOptions, runGold } from '../../src/pipelines/kpop/gold/gold.ts';
import { runSilver, type SilverOptions } from '../../src/pipelines/kpop/silver/silver.ts';

export type RunOptions = FetchOptions & BronzeOptions & SilverOptions & GoldOptions;

/** The tables of `pipeline run` in this process, with no forecast. */
export async function runKpop(context: Context, options: RunOptions) {
  const step = <Result>(run: (context: Context, options: RunOptions) => Promise<Result>) =>
    inScope(context, (context) => run(context, options));
  const fetch = wantsFetch(options) ? await step(runFetch) : null;
  return { fetch, tables: { bronze: await step(runBronze), silver: await step(runSilver), gold: await step(runGold) } };
}
