import * as Plot from '@observablehq/plot';
import { withFilters } from '../../../web/browser/address.ts';
import { chart, tip } from '../../../web/browser/chart.ts';
import { input, options, select } from '../../../web/browser/controls.ts';
import { type Child, h } from '../../../web/browser/dom.ts';
import { plural, whole, won } from '../../../web/browser/format.ts';
import type { Menu } from '../../../web/browser/menu.ts';
import { chartTable, type Column, minor, numberColumn, table } from '../../../web/browser/table.ts';
import { view } from '../../../web/browser/view.ts';
import { emptyPage, heading, link, notice, panel, quiet } from '../../../web/browser/widgets.ts';
import type { PartsAnswer, PriceDay, UnknownSpelling } from '../api/index.ts';
import type { Found, PriceRange } from '../find.ts';

type History = PartsAnswer['history'];

async function partsPage(): Promise<Child> {
  return [
    heading('Car parts', 'What a part costs across the shops, for a given car.'),
    await view<PartsAnswer>('parts', {
      empty: ({ days }) =>
        days.length === 0 && emptyPage('No prices yet', 'parts --dt YYYY-MM-DD --from raw/', 'parts'),
      controls: ({ days, dt, cars }) => [
        input('Part name', 'q', { placeholder: '오일 필터' }),
        input('Car', 'car', { placeholder: '아반떼 AD', list: 'cars' }),
        h('datalist', { id: 'cars' }, options(cars)),
        select('Day', 'dt', days.toReversed(), dt),
      ],
      resets: ['part', 'fits'],
      panels: ({ found, history, unknown, dt }) => [
        typeof found === 'string' ? notice(found) : foundPanel(found, history),
        history && historyPanel(history),
        unknownPanel(unknown, dt),
      ],
    }),
  ];
}

function foundPanel({ rows, total, dt, car_type }: Found, history: History): HTMLElement {
  const nameOf = ({ part_official_name: part, car_type: fits }: PriceRange): Child =>
    link(`${withFilters({ part, fits })}#price-history`, part, part === history?.part && fits === history.car_type);
  const columns: Column<PriceRange>[] = [
    { key: 'part_official_name', label: 'Part', kind: 'prose', show: nameOf },
    { key: 'car_type', label: 'Car' },
    numberColumn('min_price', 'Lowest', won),
    numberColumn('max_price', 'Highest', won),
  ];
  const note = [
    `${plural(total, 'part')} on ${dt}`,
    car_type && `, for ${car_type} or for all cars`,
    total > rows.length ? `. Search to see more than the first ${whole(rows.length)}.` : '.',
  ];
  return panel(
    { id: 'prices', title: 'Prices', note },
    total > 0 ? table({ id: 'prices', columns, rows, shown: 8 }) : quiet('No part has all those words in its name.'),
  );
}

function historyPanel({ part, car_type, days }: NonNullable<History>): HTMLElement {
  const priced = days.filter((day) => day.min_price !== null);
  const range = { x: 'dt', y1: 'min_price', y2: 'max_price' };
  const columns: Column<PriceDay>[] = [
    { key: 'dt', label: 'Day' },
    numberColumn('min_price', 'Lowest', won),
    numberColumn('max_price', 'Highest', won),
  ];
  const ticksIn = (width: number): string[] =>
    priced.filter((_, index) => index % Math.ceil(priced.length / (width / 70)) === 0).map(({ dt }) => dt);
  return panel(
    { id: 'price-history', title: 'Price range across days', note: `${part}, for ${car_type}.`, size: 'half' },
    priced.length === 0
      ? quiet('No shop gives a price for it.')
      : chart('The lowest and highest price on each day', (width) => ({
          marginLeft: 72,
          x: { type: 'point', label: null, ticks: ticksIn(width), tickFormat: (dt: string) => dt.slice(5) },
          y: { label: null, grid: true, ticks: 5, tickFormat: won, zero: true, nice: true },
          marks: [
            Plot.areaY(priced, { ...range, fill: 'var(--accent)', fillOpacity: 0.1 }),
            Plot.ruleX(priced, { ...range, stroke: 'var(--accent)', strokeOpacity: 0.4 }),
            ['min_price', 'max_price'].map((y) =>
              Plot.line(priced, { x: 'dt', y, stroke: 'var(--accent)', marker: 'circle' }),
            ),
            tip(
              priced,
              { x: 'dt', y: 'max_price', title: (day) => `${day.dt}\n${won(day.min_price)} to ${won(day.max_price)}` },
              Plot.pointerX,
            ),
          ],
        })),
    chartTable({ id: 'price-history', columns, rows: days }),
  );
}

function unknownPanel(rows: UnknownSpelling[], dt: string | null): HTMLElement {
  const columns: Column<UnknownSpelling>[] = [
    { key: 'spelling', label: 'Spelling', show: ({ spelling }) => spelling || '(blank)' },
    numberColumn('listings', 'Listings'),
    minor({ key: 'example', label: 'For example', kind: 'prose' }),
  ];
  const note = [`Cars that matched nothing on ${dt}. Add the real ones with `, h('code', {}, '--car-types'), '.'];
  return panel(
    { id: 'unknown', title: 'Unknown spellings', note, size: 'half' },
    rows.length > 0 ? table({ id: 'unknown', columns, rows, shown: 6 }) : quiet('There are none.'),
  );
}

export const menu: Menu = { pages: [{ path: '/parts', title: 'Car parts', draw: partsPage }] };
