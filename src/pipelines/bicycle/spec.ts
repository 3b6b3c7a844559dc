import { basename } from 'node:path';
import { timeInName } from '../../input/columns/file-time.ts';
import { columnsLike, type Guessing, holds, severalColumns, wordsOf } from '../../input/columns/guessing.ts';
import { listNames } from '../../input/columns/names.ts';
import { mapFlag } from '../../input/notes.ts';
import type { Field, InputSpec } from '../../input/spec.ts';
import { readDate } from '../../input/values/dates.ts';
import { PipelineError } from '../../runtime/errors.ts';
import { seoul, zoneOfInput } from './clock.ts';
import { replyKeys, rowsOfReply, stationsOfFeed } from './replies.ts';

/** Far above any station, and low enough for every count and difference to fit its column. */
export const maxBikes = 1_000_000;

const stationFields: Field[] = [
  { name: 'stt_id', type: 'id', required: true, aliases: ['station_id', '대여소 ID', '대여소 번호'] },
  { name: 'stt_nm', type: 'text', aliases: ['station_name', '대여소명', '대여소 이름', 'name'] },
  { name: 'tot_rack_cnt', type: 'integer', min: 0, lenient: true, aliases: ['rackTotCnt', 'capacity'] },
  { name: 'stt_lttd', type: 'number', lenient: true, aliases: ['stationLatitude', 'latitude', 'lat', '위도'] },
  { name: 'stt_lgtd', type: 'number', lenient: true, aliases: ['stationLongitude', 'longitude', 'lon', 'lng', '경도'] },
];

/** GBFS `station_information`, which has what `station_status` leaves out. */
export const stationSpec: InputSpec = {
  name: 'bicycle_stations',
  fields: stationFields,
  wrapper: { keys: ['data'], unwrap: stationsOfFeed },
};

const closedWords = /^(?:false|no|closed|not in service|out of service)$/i;
const openWords = /^(?:true|yes|open|in service)$/i;

/** GBFS 1 writes 0 and 1, later versions false and true, and other feeds a word. Any other value says nothing. */
function flagField(name: string): Field {
  const respell = (text: string): string =>
    closedWords.test(text.trim()) ? '0' : openWords.test(text.trim()) ? '1' : '';
  return { name: `is_${name}`, type: 'integer', lenient: true, aliases: [name], respell };
}

/** Only words are taken, since a status of 0 could as well mean that all is well. */
function guessStatus(table: Guessing): void {
  const isWord = (text: string): boolean => closedWords.test(text) || openWords.test(text);
  const [column] = table.lacks('is_installed') ? columnsLike(table, /^status(?: value)?$/, isWord) : [];
  if (column) table.take('is_installed', column, 'which tells when a station is closed');
}

/** Fills an empty cell in the column of hours, so that its row is rejected instead of being read as midnight. */
const missingHour = -1;

/** `7시` or `07:30`, as a number of hours. */
function hoursOf(text: string): string | undefined {
  const [, hours, minutes = 0, seconds = 0] = /^(\d\d?)(?:시|:([0-5]\d)(?::([0-5]\d))?)?$/.exec(text.trim()) ?? [];
  return hours && (Number(hours) + Number(minutes) / 60 + Number(seconds) / 3600).toFixed(8);
}

function isTimeOfDay(text: string): boolean {
  const hours = Number(hoursOf(text) ?? text.replace(',', '.'));
  return hours >= 0 && hours <= 24;
}

function isDayAlone(text: string): boolean {
  const [first] = readDate(text, { serials: true }).readings;
  return first !== undefined && first.instant === first.day;
}

/** Seoul's hourly files have the day in 일시 and the hour in 시간대. Beside a whole time, such a column adds nothing. */
function guessTimeOfDay(table: Guessing): void {
  const day = table.columnOf('crt_dttm');
  if (day !== undefined && table.lacks('crt_hour')) {
    const columns = columnsLike(table, /^(?:시간대?|시각|시|hour|hr|hh|time|(?:hour|time) of day)$/, isTimeOfDay);
    if (columns.length === 0 || !holds(table, day, isDayAlone)) return;
    if (columns.length > 1) throw severalColumns(table, 'crt_hour', columns);
    table.take('crt_hour', columns[0]!, `the time of day where "${day}" holds only a day`);
  }
  if (table.columnOf('crt_hour') !== undefined) table.assume('crt_hour', missingHour);
}

/** Counts with no station, and no time twice, are one station's. A column that could name stations rules that out. */
function guessOneStation(table: Guessing): void {
  if (!table.lacks('stt_id') || !table.columnOf('tot_prk_cnt') || !table.columnOf('crt_dttm')) return;
  const cellsOf = (field: string): (string | null)[] => {
    const column = table.columnOf(field);
    return column === undefined ? [] : table.values(column);
  };
  const hours = cellsOf('crt_hour');
  const times = cellsOf('crt_dttm').map((time, at) => `${time} ${hours[at]}`);
  const named = table
    .unused()
    .some((column) => /\b(?:stations?|stop|terminal|number|id)\b|대여소/.test(wordsOf(column)));
  const varies = ['stt_nm', 'stt_lttd'].some((field) => new Set(cellsOf(field)).size > 1);
  // A logger may write a time twice now and then, but a network's file does so all the time.
  if (named || varies || new Set(times).size < 0.9 * times.length) return;
  const id = basename(table.file.source).replace(/\.[a-z]+(?:\.gz)?$/i, '');
  table.assume('stt_id', id, 'no column holds stt_id, so the file is one station, named after it', mapFlag('stt_id'));
}

/** Without this, a file that has no time would only have each of its rows rejected. */
function requireTime(table: Guessing, timeZone: string): void {
  const { file, options, columns } = table;
  const settings = { ...zoneOfInput(timeZone), dateOrder: options.dateOrder, epochs: true };
  if (table.lacks('stt_id') || !table.lacks('crt_dttm') || timeInName(file.source, settings) !== undefined) return;
  throw new PipelineError(
    `${file.source}: no column for crt_dttm, the time (it has ${listNames(columns)}); name it with --map crt_dttm=COLUMN, ` +
      'or for a file without a time, give --at TIME',
  );
}

/** With `hasDefaultTime`, a row needs no time of its own: the Seoul API's rows have none. */
export function snapshotSpec(hasDefaultTime: boolean, timeZone = seoul): InputSpec {
  return {
    name: 'bicycle',
    ...zoneOfInput(timeZone),
    fields: [
      ...stationFields,
      {
        name: 'tot_prk_cnt',
        type: 'integer',
        min: 0,
        aliases: [
          ...['parkingBikeTotCnt', 'available_bikes', 'lst_prk_cnt', 'num_bikes_available', 'num_vehicles_available'],
          ...['bikes', '거치대수량', 'bikes_available', 'free_bikes'],
        ],
      },
      { name: 'rent_cnt', type: 'integer', min: 0 },
      { name: 'return_cnt', type: 'integer', min: 0 },
      {
        name: 'crt_dttm',
        type: 'instant',
        // Not GBFS's last_reported, which is often stale or a placeholder.
        aliases: ['crt_ts', 'timestamp', 'datetime', '일시', 'date', 'time', 'stationDt', 'last_updated'],
        notFuture: true,
        fromName: !hasDefaultTime,
      },
      {
        name: 'disabled_cnt',
        type: 'integer',
        min: 0,
        lenient: true,
        aliases: ['num_bikes_disabled', 'num_vehicles_disabled', 'bikes_disabled'],
      },
      flagField('installed'),
      flagField('renting'),
      flagField('returning'),
      { name: 'crt_hour', type: 'number', min: 0, respell: hoursOf },
    ],
    guess(table) {
      guessTimeOfDay(table);
      guessOneStation(table);
      guessStatus(table);
      if (!hasDefaultTime) requireTime(table, timeZone);
    },
    rejectWhen: `CASE
      WHEN coalesce(tot_prk_cnt, rent_cnt, return_cnt) IS NULL
        THEN 'tot_prk_cnt is missing; if its column has another name, give --map tot_prk_cnt=COLUMN'
      WHEN greatest(tot_prk_cnt, tot_rack_cnt, rent_cnt, return_cnt, disabled_cnt) > ${maxBikes} THEN 'a count is above ${maxBikes}'
      WHEN crt_hour = ${missingHour} THEN 'crt_hour is missing'
      WHEN crt_hour > 24 THEN 'crt_hour is above 24'
      WHEN crt_dttm IS NULL AND ${!hasDefaultTime}
        THEN 'crt_dttm is missing; name its column with --map crt_dttm=COLUMN, or for a file without a time, give --at TIME'
    END`,
    wrapper: {
      keys: [...replyKeys, 'RESULT', 'CODE', 'data'],
      unwrap: (document) => stationsOfFeed(document) ?? rowsOfReply(document),
    },
  };
}
