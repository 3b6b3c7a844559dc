// Every command that writes to the lake, each on a lake with a past.
import { addDays, dayMs } from '../../src/runtime/time.ts';
import { artistsFile, blog, formatOneLake, listings, now, reviews, sightings, snapshots, today } from './inputs.ts';

export interface Step {
  /** {lake} stands for the root, {trial} for a name that no other trial has, and {import} for the one in `undoes`. */
  args: string[];
  /** Written first, in the working folder; below lake/ they go into the lake. */
  files?: Record<string, string | Buffer>;
  daysAgo?: number;
}

export interface Scenario extends Step {
  name: string;
  /** What made the lake. Scenarios that share the array share the work. */
  history: Step[];
  /** Run after the re-run, where harm would only show in a later step. */
  then?: Step;
  /** Its `files` are data that another program may still be writing. */
  readsInput?: boolean;
  usesBloom?: boolean;
  /** What runs beside it in place of `maintain`, when it is `maintain` itself. */
  neighbour?: Step;
  usesKafka?: boolean;
  /** The place of an import in the list that `undo` gives after the history; -1 for the last. */
  undoes?: number;
  /** A second copy takes over, and the first exits 75. */
  isExclusive?: boolean;
}

const words = (text: string) => text.split(' ');
const landed = (daysAgo: number) => ({ [`lake/data/landing/events_${9 - daysAgo}.json`]: sightings(daysAgo) });
const smallBloom = '--bloom-capacity 500';
const bronze = { args: words(`bronze ${smallBloom}`) };
const run = { args: words(`run ${smallBloom}`) };

// Four commits each, so that the next one also writes a checkpoint.
const four = [0, 1, 2, 3];
const kpop = four.map((at) => ({ ...run, files: landed(4 - at), daysAgo: 4 - at }));
// Named as `fetch` names them over a week ago, so that they are due to be compressed.
const fetched = four.map((at) => ({
  ...run,
  files: { [`lake/data/landing/events_${now - (12 - at) * dayMs}.json`]: sightings(4 - at) },
  daysAgo: 4 - at,
}));
const afterBronze = [...kpop, { ...bronze, files: landed(0) }];
const afterSilver = [...afterBronze, { args: ['silver'] }];

const review = (batch: number) => ({
  args: words('review --from in/reviews.ndjson'),
  files: { 'in/reviews.ndjson': reviews(batch) },
});
const bicycle = (batch: number) => ({
  args: words('bicycle --from in/polls.ndjson'),
  files: { 'in/polls.ndjson': snapshots(batch) },
});
const parts = (seed: number) => ({ args: words(`parts --dt ${today} --from in/parts`), files: listings(seed) });
const metrics = (seed: number) => ({
  args: words(`metrics --from in/blog --metric-date ${addDays(today, -1)}..${today}`),
  files: blog(seed),
});
const stream = (name: string) => words(`${name} --once --group {trial} --topic ${name}`);
const nextRun = { ...run, files: landed(0) };
const reviewed = four.map(review);
const polled = four.map(bicycle);

const undo = words('undo {import}');
const formatOneAge = { daysAgo: (now - Date.parse('2026-03-11T11:00:00Z')) / dayMs };
const formatOne = [{ args: ['status'], files: formatOneLake(), ...formatOneAge }];

export const scenarios: Scenario[] = [
  { name: 'scaffold', history: [], args: ['scaffold'], then: nextRun },
  {
    name: 'fetch-files',
    history: kpop,
    args: words('fetch --from in/videos.ndjson --seed 1'),
    files: { 'in/videos.ndjson': sightings(0) },
    readsInput: true,
    then: bronze,
  },
  { name: 'fetch-api', history: kpop, args: words('fetch --query Song --refresh --seed 1'), then: bronze },
  { name: 'bronze', history: kpop, ...bronze, files: landed(0), readsInput: true, usesBloom: true },
  { name: 'silver', history: afterBronze, args: ['silver'] },
  { name: 'gold', history: afterSilver, args: ['gold'] },
  { name: 'first-run', history: [], ...nextRun },
  { name: 'run', history: kpop, ...nextRun, readsInput: true, usesBloom: true },
  {
    name: 'rebuild',
    history: kpop,
    args: [...run.args, ...words('--rebuild --artists artists.csv')],
    files: { 'artists.csv': artistsFile },
  },
  {
    name: 'train',
    history: kpop,
    args: words('train --target tier --models LogisticRegression-lean'),
    then: { args: words('predict --set total_videos=5') },
  },
  { name: 'review', history: reviewed, ...review(4), readsInput: true },
  { name: 'bicycle', history: polled, ...bicycle(4), readsInput: true },
  { name: 'parts', history: [parts(1)], ...parts(2), readsInput: true },
  { name: 'metrics', history: [metrics(1)], ...metrics(2), readsInput: true },
  { name: 'bicycle-poll', history: polled, args: words('bicycle --poll --once') },
  { name: 'bicycle-kafka', history: polled, args: stream('bicycle'), usesKafka: true },
  { name: 'review-kafka', history: [], args: stream('review'), usesKafka: true, isExclusive: true },
  { name: 'migrate', history: formatOne, ...run, ...formatOneAge },
  { name: 'migrate-review', history: formatOne, ...review(0) },
  { name: 'migrate-bicycle', history: formatOne, ...bicycle(0) },
  { name: 'undo-kpop', history: kpop, args: undo, undoes: 2 },
  { name: 'undo-review', history: reviewed, args: undo, undoes: 1 },
  { name: 'undo-bicycle', history: polled, args: undo, undoes: -1 },
  { name: 'demo', history: [], args: words('demo metrics') },
  { name: 'export', history: kpop, args: words('export gold --out {lake}/out/gold.csv') },
  {
    name: 'maintain',
    history: [...kpop, review(0), review(1), bicycle(0), bicycle(1)],
    args: words('maintain --grace 0s'),
    neighbour: run,
    then: nextRun,
  },
  { name: 'retain', history: kpop, args: words('maintain --retain 3d'), neighbour: run, then: nextRun },
  { name: 'tidy', history: fetched, args: [...run.args, ...words('--tidy --grace 0s')], files: landed(0), then: run },
  { name: 'retain-titles', history: kpop, args: [...run.args, ...words('--retain-titles 3d')], files: landed(0) },
];
