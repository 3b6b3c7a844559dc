// `--from`: people's files of videos, read as landing rows.
import type { Context } from '../../../engine/context.ts';
import { locateFiles } from '../../../input/locate.ts';
import { readInput } from '../../../input/read.ts';
import type { Input, InputSpec } from '../../../input/spec.ts';
import type { Inspector } from '../../../steps/inspector.ts';
import { landingSpec } from '../landing/landing.ts';
import type { ImportOptions } from './flags.ts';
import { guessChartPlace, placeByOrder } from './chart-places.ts';
import { checkImport } from './check.ts';
import { videoFileOptions } from './flags.ts';
import { guessColumns, guessSeries, guessVideoId } from './guess-columns.ts';
import { guessTimes, timeOfOtherRows } from './guess-times.ts';
import importedSql from './imported.sql';
import runningTotalsSql from './running-totals.sql';

/** The landing fields, also found by content. Bronze does not guess, since under cron nobody reads the warnings. */
function importSpec({ fetchedAt }: ImportOptions): InputSpec {
  return {
    ...landingSpec,
    keyField: 'view_count',
    guess(table) {
      guessVideoId(table);
      guessSeries(table);
      guessColumns(table);
      guessTimes(table, fetchedAt);
      guessChartPlace(table);
    },
  };
}

/** On the local engine. `rows` has the values that land. */
export async function readSightings(context: Context, paths: string[], options: ImportOptions): Promise<Input> {
  const { local } = context;
  const files = await locateFiles(context, paths);
  const input = await readInput({ ...context, engine: local }, files, importSpec(options), options);
  const { notes, firstTime } = await checkImport(context, input, options);
  const placed = await placeByOrder(context, input, options);
  const sightings =
    options.counts === 'daily' ? await local.view(runningTotalsSql, { rows: placed.rows }) : placed.rows;
  const isCountryMapped = Boolean(options.map?.country ?? options.map?.chart_rank);
  const rows = await local.view(importedSql, { sightings, timeOfOtherRows, firstTime, isCountryMapped });
  return { ...input, rows, notes: [...input.notes, ...placed.notes, ...notes] };
}

export const inspector: Inspector = {
  specs: [importSpec({})],
  read: async (context, paths, options) => [await readSightings(context, paths, options)],
  flags: videoFileOptions,
  flagArguments: ({ fetchedAt, counts }: ImportOptions) => [
    ...(fetchedAt === undefined ? [] : ['--fetched-at', new Date(fetchedAt).toISOString()]),
    ...(counts === undefined ? [] : ['--counts', counts]),
  ],
  command: (paths) => ['run', '--from', ...paths],
};
