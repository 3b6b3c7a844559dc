import { join } from 'node:path';
import { generateFetches } from '../../test/support/generated-fetches.ts';
import { hourMs } from '../../src/runtime/time.ts';
import { startProxy } from '../../test/faults/proxy.ts';
import { startS3 } from '../../test/services/peers/s3.ts';
import { lastFetchAt } from '../kpop-data.ts';
import { type BenchCase, measurePipeline } from '../measure.ts';

/** Enough for every distance from a table's last checkpoint, on which an empty cache's cost depends. */
const runs = 12;

/** Requests are counted by a proxy in front of a real S3 server. */
export const run: BenchCase = async ({ folder }) => {
  const s3 = await startS3();
  const proxy = await startProxy(s3.endpoint);
  const most = { busy: 0, warm: 0, cold: 0 };
  try {
    for (const { fetchedAt, rows } of generateFetches({
      rows: 150 * runs,
      fetches: runs,
      intervalMs: 12 * hourMs,
      lastFetchAt,
    })) {
      const countRun = async (kind: keyof typeof most, cache: string): Promise<void> => {
        const env = {
          ...s3.env,
          AWS_ENDPOINT_URL_S3: proxy.endpoint,
          PIPELINE_CACHE_DIR: join(folder, cache),
          PIPELINE_NOW: new Date(fetchedAt + hourMs).toISOString(),
        };
        proxy.use();
        await measurePipeline(['run', '--root', 's3://lake/bench'], { env });
        most[kind] = Math.max(most[kind], proxy.requests.length);
      };
      await s3.put(
        `lake/bench/data/landing/events_${fetchedAt}.json`,
        rows.map((row) => JSON.stringify(row)).join('\n'),
      );
      await countRun('busy', 'cache');
      await countRun('warm', 'cache');
      await countRun('cold', `empty-${fetchedAt}`);
    }
  } finally {
    proxy.stop();
    await s3.stop();
  }
  const measured = `at most ${most.warm} requests, and ${most.cold} with an empty cache (${most.busy} with new rows)`;
  return [
    { work: 'A run on S3 with nothing new', measured, target: 'under 30', met: Math.max(most.warm, most.cold) < 30 },
  ];
};
