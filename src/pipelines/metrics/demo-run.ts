import type { Context } from '../../engine/context.ts';
import { addDays, dayOf } from '../../runtime/time.ts';
import { demoBlog } from './demo.ts';
import { defaultOptions, type MetricsRun, runMetrics } from './run.ts';

const rawFolder = 'data/metrics/raw';

/** Writes a made-up blog's files into the lake, and scores its last 30 days. */
export async function scoreDemoBlog(context: Context): Promise<MetricsRun> {
  const { store } = context;
  const today = dayOf(context.now());
  for (const [name, chunks] of demoBlog(today, { articles: 500, likes: 20_000, comments: 4000 })) {
    await store.replace(`${rawFolder}/${name}`, [...chunks].join(''));
  }
  const metricDate = [addDays(today, -29), today];
  return runMetrics(context, { ...defaultOptions, from: store.locate(rawFolder), metricDate });
}
