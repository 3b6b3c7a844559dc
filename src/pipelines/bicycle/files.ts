// Snapshots from people's files.
import { basename } from 'node:path';
import type { Context } from '../../engine/context.ts';
import { locateFiles } from '../../input/locate.ts';
import { type ReadingReport, reportReading } from '../../input/notes.ts';
import { readInput } from '../../input/read.ts';
import type { Input, InputFile, InputOptions } from '../../input/spec.ts';
import { parseInstant } from '../../input/values/dates.ts';
import { openTable } from '../../lake/snapshot.ts';
import { usageError } from '../../runtime/errors.ts';
import { dayMs } from '../../runtime/time.ts';
import type { Inspector } from '../../steps/inspector.ts';
import { zoneOfInput } from './clock.ts';
import { gbfsZoneNotes, notesOf } from './notes.ts';
import { planSnapshots, viewIncoming } from './plan.ts';
import { type Settings, settingsOf } from './settings.ts';
import { maxBikes, snapshotSpec, stationSpec } from './spec.ts';
import stationDetailsSql from './sql/station-details.sql';
import { type Stored, storeSnapshots } from './store.ts';
import { bicycleTable } from './tables.ts';

interface FileOptions extends InputOptions, Partial<Settings> {
  /** --at, as it was written. */
  at?: string;
}

const isStationList = ({ source }: InputFile): boolean => /station_information/i.test(basename(source));
/** The rest of a saved GBFS feed. */
const isOtherFeed = ({ source }: InputFile): boolean =>
  /^(?:gbfs(?:_versions)?|manifest|system_[a-z_]+|vehicle_(?:types|status)|free_bike_status|geofencing_zones)\.json/i.test(
    basename(source),
  );

export function instantOfFlag(text: string, timeZone: string, now: number): number {
  const at = parseInstant(text, zoneOfInput(timeZone));
  if (at === undefined) throw usageError('--at is no date, or could be several; write it like "2025-09-10 14:30".');
  if (at > now + dayMs) throw usageError(`--at ${text} is more than a day ahead of the clock. Check the date.`);
  return at;
}

async function readSnapshots(
  context: Context,
  paths: string[],
  options: FileOptions,
): Promise<{ input: Input; settings: Settings; at?: number }> {
  const table = await openTable(context.store, bicycleTable);
  const settings = settingsOf(table, options);
  const at = options.at === undefined ? undefined : instantOfFlag(options.at, settings.timeZone, context.now());
  const found = await locateFiles(context, paths);
  const statuses = found.filter((file) => !isStationList(file) && !isOtherFeed(file));
  const files = statuses.length > 0 ? statuses : found;
  const input = await readInput(context, files, snapshotSpec(at !== undefined, settings.timeZone), options);

  const isGbfs = input.layouts.some(({ fields }) => /^num_\w+_available$/.test(fields.tot_prk_cnt ?? ''));
  if (isGbfs) input.notes.push(...gbfsZoneNotes(table, options));
  return { input: files === found ? input : await withOtherFeeds(context, input, found), settings, at };
}

/** Of a saved GBFS feed's other files, `station_information` adds names, places and racks. The rest are skipped. */
async function withOtherFeeds(context: Context, input: Input, files: InputFile[]): Promise<Input> {
  const notes = [...input.notes];
  const skipped = files.filter(isOtherFeed).map(({ source }) => source);
  if (skipped.length > 0)
    notes.push({ kind: 'guess', message: 'skipped, as a GBFS feed that has no stations', sources: skipped });
  const lists = files.filter(isStationList);
  if (lists.length === 0) return { ...input, notes };

  const stations = await readInput(context, lists, stationSpec);
  const message = "read only for the stations' names, places and racks";
  notes.push({ kind: 'guess', message, sources: lists.map(({ source }) => source) });
  const params = { snapshots: input.rows, stations: stations.rows, maxBikes };
  return { ...input, notes, rows: await context.engine.view(stationDetailsSql, params) };
}

export async function importFiles(
  context: Context,
  paths: string[],
  options: FileOptions,
): Promise<Stored & { reading: ReadingReport }> {
  const { input, settings, at } = await readSnapshots(context, paths, options);
  const source = paths.length > 3 ? `${paths[0]} and ${paths.length - 1} more` : paths.join(' ');
  const stored = await storeSnapshots(context, input, {
    timeZone: settings.timeZone,
    maxGapMs: options.maxGapMs,
    at,
    source,
  });
  return { ...stored, reading: reportReading(context, [input], stored.notes) };
}

export const inspector: Inspector = {
  specs: [snapshotSpec(false)],
  async read(context, paths, options) {
    const { input, settings } = await readSnapshots(context, paths, options);
    const incoming = await viewIncoming(context.engine, input, settings.timeZone);
    const table = await openTable(context.store, bicycleTable);
    const plan = await planSnapshots(context.engine, table, incoming, settings);
    input.notes.push(...notesOf(plan, settings));
    return [input];
  },
  command: (paths) => ['bicycle', '--from', ...paths],
};
