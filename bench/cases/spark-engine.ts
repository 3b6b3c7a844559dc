// What `--engine spark` costs on the same cores, with the cluster already up. It says when a cluster starts to pay.
import { startSpark } from '../../test/services/peers/spark.ts';
import { landYear } from '../kpop-data.ts';
import { type BenchCase, measurePipeline } from '../measure.ts';
import { resultsAgree, makeFolder } from '../spark/compare.ts';

interface Timing {
  rows: number;
  duckdb: number;
  spark: number;
  agree: boolean;
}

async function timeBoth(folder: string, rows: number, url: string): Promise<Timing> {
  const lakes: [string, string] = [makeFolder(folder, 'duckdb'), makeFolder(folder, 'spark')];
  for (const lake of lakes) landYear(lake, rows);
  const duckdb = await measurePipeline(['run'], { cwd: lakes[0] });
  const spark = await measurePipeline(['run', '--engine', 'spark', '--spark-url', url], { cwd: lakes[1] });
  const agree = await resultsAgree(lakes, ['SELECT * FROM gold ORDER BY artist']);
  return { rows, duckdb: duckdb.seconds, spark: spark.seconds, agree };
}

export const run: BenchCase = async ({ folder, scale }) => {
  const cluster = await startSpark({ memoryMb: 2048, javaOptions: '-XX:+UseParallelGC' });
  try {
    const time = (name: string, rows: number): Promise<Timing> =>
      timeBoth(makeFolder(folder, name), Math.round(rows), cluster.url);
    await time('warm-up', 2000);
    const [small, large] = [await time('small', 2000), await time('large', 2000 + 500_000 * scale)];
    const perMillion = (engine: 'duckdb' | 'spark'): number =>
      ((large[engine] - small[engine]) / (large.rows - small.rows)) * 1e6;
    const ratio = perMillion('spark') / perMillion('duckdb');
    const times = ({ rows, duckdb, spark }: Timing): string =>
      `${rows.toLocaleString('en')} events in ${spark.toFixed(1)} s against ${duckdb.toFixed(1)} s`;
    return [
      {
        work: '`--engine spark` against DuckDB, landing to gold',
        measured:
          `${times(small)}; ${times(large)}. Each further million takes ${perMillion('spark').toFixed(0)} s against ` +
          `${perMillion('duckdb').toFixed(1)} s, so Spark needs at least ${ratio.toFixed(1)}× the cores to keep up`,
        target: 'the same gold',
        met: small.agree && large.agree,
      },
    ];
  } finally {
    await cluster.stop();
  }
};
