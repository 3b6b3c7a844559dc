import { generateFetches } from '../../test/support/generated-fetches.ts';
import { runKpop } from '../../test/support/kpop-steps.ts';
import { hourMs } from '../../src/runtime/time.ts';
import { lastFetchAt, writeLandingFile } from '../kpop-data.ts';
import { type BenchCase, measurePipeline, median } from '../measure.ts';
import { inProcess } from '../stream-data.ts';

const runsInWeek = 14;

/** Every run is real, with no `maintain` between them. The untimed ones share this process, to save its start-up. */
export const run: BenchCase = async ({ folder, scale }) => {
  const runs = Math.max(runsInWeek, Math.round(730 * scale));
  const fetches = runs + runsInWeek;
  const context = inProcess(folder);

  const seconds: number[] = [];
  let index = 0;
  for (const { fetchedAt, rows } of generateFetches({
    rows: 150 * fetches,
    fetches,
    intervalMs: 12 * hourMs,
    lastFetchAt,
  })) {
    writeLandingFile(folder, fetchedAt, rows);
    const now = fetchedAt + hourMs;
    if (index < runsInWeek || index >= runs) {
      const env = { PIPELINE_NOW: new Date(now).toISOString() };
      seconds.push((await measurePipeline(['run', '--root', folder], { env })).seconds);
    } else {
      await runKpop({ ...context, now: () => now }, {});
    }
    index++;
  }
  await context.local.close();

  const [first, last] = [median(seconds.slice(0, runsInWeek)), median(seconds.slice(-runsInWeek))];
  const measured = `${last.toFixed(2)} s against ${first.toFixed(2)} s in the first week: ${(last / first).toFixed(2)}×`;
  return [
    {
      work: `A run of 150 rows after ${runs} twice-daily runs`,
      measured,
      target: 'at most 2×',
      met: last <= 2 * first,
    },
  ];
};
