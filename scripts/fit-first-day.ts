// Fits release/first-day.json to hourly counts of real releases, and prints how well the forecast tests.
// Usage: npx tsx scripts/fit-first-day.ts COUNTS.csv[.gz]
import { writeFileSync } from 'node:fs';
import { DuckDBInstance } from '@duckdb/node-api';
import { median } from '../src/ml/quantile/quantile.ts';
import { type Point, viewsAt } from '../src/pipelines/kpop/release/curve.ts';
import { firstForecastHour, type HourFit, paceAt, restOfDay } from '../src/pipelines/kpop/release/first-day.ts';
import { dayMs, hourMs } from '../src/runtime/time.ts';

interface Example {
  views: number;
  recent: number;
  rest: number;
}

/** Each release's counts, the oldest release first. */
async function readReleases(path: string): Promise<Point[][]> {
  const connection = await (await DuckDBInstance.create()).connect();
  const result = await connection.runAndReadAll(
    `SELECT to_json(list({age: epoch_ms(fetched_at) - epoch_ms(published_at), views: views} ORDER BY fetched_at))
     FROM read_csv($1) GROUP BY video_id ORDER BY min(published_at), video_id`,
    [path],
  );
  return result.getRows().map(([points]) => JSON.parse(String(points)) as Point[]);
}

function exampleOf(points: Point[], hour: number): Example {
  const pace = paceAt(points, hour * hourMs)!;
  return { ...pace, rest: viewsAt(points, dayMs)!.views - pace.views };
}

function fitHour(examples: Example[]): HourFit {
  const centre = {
    perView: median(examples.map(({ rest, views }) => rest / views)),
    perRecentView: median(examples.map(({ rest, recent }) => rest / Math.max(1, recent))),
  };
  const misses = examples
    .map(({ views, recent, rest }) => rest / restOfDay(centre, views, recent))
    .sort((a, b) => a - b);
  // A new release falls below the k-th of n with chance k / (n + 1), which is kept under a tenth.
  const rank = Math.max(1, Math.floor((misses.length + 1) / 10));
  return { ...centre, low: Math.min(1, misses[rank - 1]!), high: Math.max(1, misses.at(-rank)!) };
}

/** Each test example comes with the fit of examples that leave it out. */
function score(tests: [HourFit, Example][]): string {
  const errorOf = (restBy: (fit: HourFit, one: Example) => number): string => {
    const errors = tests.map(([fit, one]) => Math.abs(restBy(fit, one) - one.rest) / (one.views + one.rest));
    return `${Math.round(100 * median(errors))}% (mean ${Math.round((100 * errors.reduce((a, b) => a + b)) / errors.length)}%)`;
  };
  const expected = (fit: HourFit, { views, recent }: Example): number => restOfDay(fit, views, recent);
  const held = tests.filter(
    ([fit, one]) => one.rest >= fit.low * expected(fit, one) && one.rest <= fit.high * expected(fit, one),
  );
  const byRatio = errorOf((fit, { views }) => fit.perView * views);
  return `${errorOf(expected)}, usual ratio ${byRatio}, range held ${held.length} of ${tests.length}`;
}

const releases = (await readReleases(process.argv[2]!)).filter((points) => viewsAt(points, dayMs));
const examplesAt = (hour: number): Example[] => releases.map((points) => exampleOf(points, hour));

const half = Math.floor(releases.length / 2);
console.log(`Median error of the 24-hour total, on ${releases.length} releases`);
for (const hour of [1, 3, 6, 9, 12, 18]) {
  const examples = examplesAt(hour);
  const earlier = fitHour(examples.slice(0, half));
  const byTime = score(examples.slice(half).map((one) => [earlier, one]));
  const eachLeftOut = score(examples.map((one) => [fitHour(examples.filter((other) => other !== one)), one]));
  console.log(`hour ${hour}\n  later half: ${byTime}\n  each left out: ${eachLeftOut}`);
}

const lines = Array.from({ length: 24 - firstForecastHour }, (_, at) => {
  const hour = firstForecastHour + at;
  const cells = Object.entries({ hour, ...fitHour(examplesAt(hour)) });
  return `  { ${cells.map(([name, value]) => `"${name}": ${Number(value.toPrecision(3))}`).join(', ')} }`;
});
writeFileSync(new URL('../src/pipelines/kpop/release/first-day.json', import.meta.url), `[\n${lines.join(',\n')}\n]\n`);
