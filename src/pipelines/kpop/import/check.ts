// What the imported rows lack, and where they contradict the way that they were read.
import type { Context } from '../../../engine/context.ts';
import { isOfWrapper, isTime, wordsOf } from '../../../input/columns/guessing.ts';
import type { Layout } from '../../../input/columns/layout.ts';
import { listNames } from '../../../input/columns/names.ts';
import { mapAdvice, mapFlag, type Note, quoted } from '../../../input/notes.ts';
import type { Input } from '../../../input/spec.ts';
import { dayAndZoneMs } from '../../../input/values/times.ts';
import { PipelineError } from '../../../runtime/errors.ts';
import type { ImportOptions } from './flags.ts';
import conflictsSql from './conflicting-counts.sql';
import { isCount, isProse } from './guess-columns.ts';
import { fetchTimeFix, timeOfOtherRows } from './guess-times.ts';
import summarySql from './import-summary.sql';
import viewChangesSql from './view-changes.sql';

type Figure = 'rows' | 'titled' | 'published' | 'viewed' | 'counted' | 'undated' | 'early' | 'made_up';
type FileSummary = Record<Figure, number> & { source: string; first_time: number | null };
type Conflict = { source: string; video_id: string; low: number; high: number };
type ViewChanges = { source: string; falls: number; changes: number; net_gain_share: number };

/** Whether counts rise is judged on the videos of this many rows. */
const sampledRows = 200;

/** Throws where the rows could mean two things. `firstTime` is the earliest time that any row has. */
export async function checkImport(
  context: Context,
  input: Input,
  options: ImportOptions,
): Promise<{ notes: Note[]; firstTime: number | null }> {
  const params = { rows: input.rows, dayAndZoneMs, timeOfOtherRows };
  const files = await context.local.query<FileSummary>(summarySql, params);
  if (files.length === 0) return { notes: [], firstTime: null };
  const firstTime = files.reduce((first, file) => Math.min(first, file.first_time ?? Infinity), Infinity);
  if (firstTime === Infinity) {
    throw new PipelineError(
      `${files[0]!.source}: no column for ts or fetched_at (it has ${listNames(input.layouts[0]!.columns)}); ` +
        `import it together with the files that have the counts, or give ${mapFlag('ts')} or --fetched-at TIME`,
    );
  }
  const misdated = files.find(({ early, rows }) => 2 * early > rows);
  if (misdated && options.dateOrder) {
    throw new PipelineError(
      `${misdated.source}: with --date-order ${options.dateOrder}, most rows were fetched before their video was published; ` +
        'give another order, or none',
    );
  }
  const notes = [
    ...missingCounts(input, files),
    ...(await missingFacts(context, input, files)),
    ...(await conflictingCounts(context, input, files, options)),
    ...suspectRows(files),
    ...(await fallingCounts(context, input, files, options)),
  ];
  return { notes, firstTime };
}

function warning(files: { source: string }[], field: string | undefined, message: string, fix?: string): Note[] {
  return files.length === 0
    ? []
    : [{ kind: 'warning', field, message, fix, sources: files.map(({ source }) => source) }];
}

const layoutOf = ({ layouts }: Input, file: { source: string }): Layout =>
  layouts.find(({ source }) => source === file.source)!;

function missingCounts(input: Input, files: FileSummary[]): Note[] {
  const hasAnyCounts = files.some(({ counted }) => counted > 0);
  return files.flatMap((file) => {
    if (file.viewed > 0) return [];
    const layout = layoutOf(input, file);
    if (file.counted > 0 && 'engagement_score' in layout.fields) return [];
    const numeric = layout.unused.filter((column) => {
      const values = layout.values(column).filter((value) => value !== null);
      const isLabel = /\b(id|index|unnamed|rank|no|year|epoch|timestamp)\b/.test(wordsOf(column));
      return !isLabel && !isOfWrapper(column) && values.length > 0 && values.every(isCount);
    });
    // A file of titles needs no counts when other files of the import have them.
    if (file.counted === 0 && hasAnyCounts && numeric.length === 0) return [];
    const effect =
      file.counted > 0
        ? 'no views, so only likes and comments score'
        : 'no counts, so acts are ranked by their number of videos';
    const beside =
      numeric.length > 0 ? `; the numbers in ${numeric.slice(0, 5).map(quoted).join(', ')} were not used` : '';
    const message =
      file.counted === 0 && hasAnyCounts ? `the rows have no counts${beside}` : `the rows have ${effect}${beside}`;
    return warning(
      [file],
      'view_count',
      message,
      numeric.length > 0 ? mapFlag('view_count', numeric.length === 1 ? numeric[0] : undefined) : undefined,
    );
  });
}

async function missingFacts({ local }: Context, input: Input, files: FileSummary[]): Promise<Note[]> {
  const notes = warning(
    files.filter(({ undated }) => undated > 0),
    'fetched_at',
    'counts without a fetch time are dated at publication, so they show no growth',
    fetchTimeFix,
  );
  const gaps = [
    ['text', 'titled', 'coalesce(text, named_artist)', 'title', 'few will get an artist', isProse],
    ['ts', 'published', 'ts', 'publish time', 'none is taken for a new release', isTime],
  ] as const;
  for (const [field, figure, value, noun, effect, fits] of gaps) {
    const lacking = files.filter((file) => file[figure] === 0);
    if (lacking.length === 0) continue;
    const [{ videos } = { videos: 0 }] = await local.query<{ videos: number }>(
      'SELECT count(*) AS videos FROM (SELECT video_id FROM {{rows}} GROUP BY video_id HAVING count({{value}}) = 0)',
      { rows: input.rows, value },
    );
    if (videos === 0) continue;
    const which =
      lacking.length === files.length ? `no row has a ${noun}` : `${videos} of the videos have no ${noun} in any row`;
    const fix = mapAdvice(layoutOf(input, lacking[0]!), field, fits);
    notes.push(...warning(lacking, field, `${which}, so ${effect}, unless another import gives one`, fix));
  }
  return notes;
}

function suspectRows(files: FileSummary[]): Note[] {
  return [
    ...warning(
      files.filter(({ early, rows }) => early > rows / 50),
      'fetched_at',
      'rows were fetched before their video was published, so one of the two times is wrong',
      `${mapFlag('fetched_at')} or ${mapFlag('ts')}`,
    ),
    ...warning(
      files.filter((file) => file.made_up > 0),
      undefined,
      'rows titled "mock event …" were made up by the original tool, and count as videos',
    ),
  ];
}

const hasGuessedFetchTime = ({ notes }: Input): boolean =>
  notes.some(({ field, sources = [] }) => field === 'fetched_at' && sources.length > 0);

/** Several counts of one video at one fetch time suggest that the file has a fetch time which was not found. */
async function conflictingCounts(
  { local }: Context,
  input: Input,
  files: FileSummary[],
  options: ImportOptions,
): Promise<Note[]> {
  const isTimeUncertain =
    hasGuessedFetchTime(input) || options.fetchedAt !== undefined || files.some(({ undated }) => undated > 0);
  if (!isTimeUncertain || options.counts === 'daily') return [];
  const [conflict] = await local.query<Conflict>(conflictsSql, { rows: input.rows });
  if (!conflict) return [];
  const message = `one video has differing counts with no fetch time to tell them apart (${conflict.video_id}: ${conflict.low} and ${conflict.high} views), so its growth cannot be measured`;
  return warning([conflict], 'fetched_at', message, mapAdvice(layoutOf(input, conflict), 'fetched_at', isTime));
}

/** Counts that fall about as often as they rise are each day's own, as in a YouTube Studio export, and not totals. */
async function fallingCounts(
  { local }: Context,
  input: Input,
  files: FileSummary[],
  options: ImportOptions,
): Promise<Note[]> {
  if (options.counts || !files.some(({ viewed }) => viewed > 0)) return [];
  const [steps] = await local.query<ViewChanges>(viewChangesSql, { rows: input.rows, sampledRows });
  // Totals that are read minutes apart fall often too, but by little beside what they gain.
  if (!steps || steps.falls < 3 || 3 * steps.falls < steps.changes || steps.net_gain_share > 0.5) return [];
  const message = `views fall in ${steps.falls} of ${steps.changes} steps, so they look like each day's own views and not like totals`;
  const fix = '--counts daily to add them up, or --counts totals';
  if (hasGuessedFetchTime(input)) throw new PipelineError(`${steps.source}: ${message}; give ${fix}`);
  return warning([steps], 'view_count', message, fix);
}
