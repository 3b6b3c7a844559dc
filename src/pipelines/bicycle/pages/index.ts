import { plural } from '../../../runtime/language.ts';
import { chart, countTick, seriesColour, tip } from '../../../web/browser/chart.ts';
import { type Choice, select } from '../../../web/browser/controls.ts';
import { whole } from '../../../web/browser/format.ts';
import { type Menu, type Page, routesTo } from '../../../web/browser/page.ts';
import { chartTable, type Column, minor, numberColumn, table } from '../../../web/browser/table.ts';
import { emptyPage, figures, legend, link, notice, panel, quiet } from '../../../web/browser/widgets.ts';
import type { BicycleAnswer, endpoints, Station, Step } from '../api/index.ts';
import { stationName } from '../dispatch/words.ts';
import { dispatchPanels } from './dispatch.ts';
import { stationAddress, stationMap } from './station-map.ts';
import * as Plot from '@observablehq/plot';

const twoDigits = (hour: number): string => String(hour).padStart(2, '0');
const hoursOfDay = Array.from({ length: 24 }, (_, hour) => hour);
const hourChoices = hoursOfDay.map((hour): Choice => [String(hour), `${twoDigits(hour)}:00 to ${twoDigits(hour)}:59`]);

const page: Page<BicycleAnswer> = {
  title: 'Bicycles',
  lead: 'Where the truck should go, and the rentals and returns at each station. Times are the city’s own.',
  empty: ({ days }) => days.length === 0 && emptyPage('No stations yet', 'bicycle --from polls/', 'bicycle'),
  controls: ({ days, date, hour }) => [
    select('Date', 'date', days.toReversed(), date),
    select('Hour', 'hour', [['', 'The whole day'], ...hourChoices], hour),
  ],
  panels(answer) {
    const { dispatch, stations, station, unseen_station: unseen } = answer;
    if (stations.length === 0)
      return [notice('No station was seen at that time. Choose another date or hour.'), totalsPanel(answer)];
    return [
      dispatch && dispatchPanels(dispatch),
      stationMap(stations, station?.stt_id),
      totalsPanel(answer),
      station
        ? stepsPanel(station)
        : panel(
            { id: 'station', title: unseen! },
            notice(`No such station was seen on ${answer.date}. Choose one on the map or in the table.`),
          ),
      stationsPanel(answer),
    ];
  },
};

function totalsPanel({ stations, hours, hour }: BicycleAnswer): HTMLElement {
  const total = (key: 'rentals' | 'returns' | 'parked'): string =>
    whole(stations.reduce((sum, row) => sum + (row[key] ?? 0), 0));
  const bar = { x: 'hour', y: 'rentals' };
  return panel(
    { id: 'totals', title: 'All stations', size: 'third' },
    figures([
      ['Rentals', total('rentals')],
      ['Returns', total('returns')],
      ['Stations', whole(stations.length)],
      ['Bikes parked', total('parked'), 'at the last count'],
    ]),
    chart('Rentals in each hour of the day', () => ({
      height: 320,
      marginLeft: 36,
      x: { type: 'band', domain: hoursOfDay, ticks: [0, 6, 12, 18], tickFormat: twoDigits, label: 'Hour' },
      y: { label: 'Rentals', grid: true, ticks: 4, tickFormat: countTick },
      marks: [
        Plot.barY(hours, {
          ...bar,
          fill: (row) => (row.hour === (hour ?? row.hour) ? seriesColour(0) : 'var(--tier-4)'),
        }),
        tip(
          hours,
          { ...bar, title: (row) => `${twoDigits(row.hour)}:00, ${plural(row.rentals, 'rental')}` },
          Plot.pointerX,
        ),
      ],
    })),
  );
}

const lines = { rentals: 'Rentals', returns: 'Returns', parked: 'Bikes parked' } as const;

function stepsPanel(station: Station & { steps: Step[] }): HTMLElement {
  const { steps } = station;
  // The city's clock is drawn as if it were UTC, so that the reader's own zone plays no part.
  const at = (time: string): Date => new Date(`1970-01-01T${time}Z`);
  // Steps in which the station was not seen stay in the line, as gaps.
  const shownHours = hoursOfDay.filter(
    (hour) => hour >= parseInt(steps[0]?.time ?? '0') && hour <= parseInt(steps.at(-1)?.time ?? '23'),
  );
  const times = shownHours.flatMap((hour) => [0, 1, 2, 3, 4, 5].map((step) => `${twoDigits(hour)}:${step}0`));
  const seen = new Map(steps.map((step) => [step.time, step]));
  const keys = Object.keys(lines) as (keyof typeof lines)[];
  const colours = { rentals: seriesColour(0), returns: seriesColour(1), parked: 'var(--tier-4)' };
  const title = (step: Step): string =>
    [step.time, ...keys.map((key) => `${lines[key]}: ${whole(step[key])}`)].join('\n');
  const columns: Column<Step>[] = [
    { key: 'time', label: 'From' },
    ...keys.map((key) => numberColumn<Step>(key, lines[key])),
  ];
  if (steps.length === 0)
    return panel({ id: 'station', title: stationName(station) }, quiet('It was not seen in this hour.'));
  return panel(
    {
      id: 'station',
      title: stationName(station),
      note: 'In steps of 10 minutes. Choose another station on the map or in the table.',
    },
    legend(keys.map((key) => [colours[key], lines[key]])),
    chart('One station’s rentals, returns and parked bikes', (width) => ({
      x: {
        type: 'utc',
        tickFormat: '%H:%M',
        ticks: Math.min(6, width / 80),
        label: null,
        inset: 8,
      },
      y: { label: null, grid: true, ticks: 5, zero: true, tickFormat: countTick },
      marks: [
        keys.toReversed().map((key) =>
          Plot.lineY(times, {
            x: at,
            y: (time) => seen.get(time)?.[key],
            stroke: colours[key],
            marker: steps.length < 20 ? 'circle' : null,
          }),
        ),
        tip(steps, { x: (step) => at(step.time), y: 'rentals', title }, Plot.pointerX),
      ],
    })),
    chartTable({ id: 'steps', columns, rows: steps }),
  );
}

function stationsPanel({ stations, station }: BicycleAnswer): HTMLElement {
  const columns: Column<Station>[] = [
    {
      key: 'stt_nm',
      label: 'Station',
      kind: 'prose',
      show: (row) => link(stationAddress(row), stationName(row), row.stt_id === station?.stt_id),
    },
    minor({ key: 'stt_id', label: 'Id' }),
    numberColumn('rentals', 'Rentals'),
    numberColumn('returns', 'Returns'),
    minor(numberColumn('parked', 'Bikes parked')),
  ];
  return panel(
    { id: 'stations', title: 'Busiest stations' },
    table({ id: 'stations', columns, rows: stations, shown: 10 }),
  );
}

export const menu: Menu = { routes: [routesTo<typeof endpoints>()('/bicycle', 'bicycle', page)] };
