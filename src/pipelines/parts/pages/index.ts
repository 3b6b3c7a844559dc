import { plural } from '../../../runtime/language.ts';
import { filters, withFilters } from '../../../web/browser/address.ts';
import { chart, tip } from '../../../web/browser/chart.ts';
import { field, input, options, select } from '../../../web/browser/controls.ts';
import { type Child, h } from '../../../web/browser/dom.ts';
import { decimal, whole, won } from '../../../web/browser/format.ts';
import { type Menu, type Page, routesTo } from '../../../web/browser/page.ts';
import { chartTable, type Column, minor, numberColumn, table } from '../../../web/browser/table.ts';
import { emptyPage, link, notice, panel, quiet } from '../../../web/browser/widgets.ts';
import type { endpoints, PartsAnswer, PriceDay, UnknownSpelling } from '../api/index.ts';
import type { Found, PriceRange } from '../find.ts';
import type { CheckedLine } from '../quote/check.ts';
import { verdictText } from '../quote/words.ts';
import * as Plot from '@observablehq/plot';

type History = PartsAnswer['history'];

const page: Page<PartsAnswer> = {
  title: 'Car parts',
  lead: 'Whether a garage’s quote is fair, and what a part costs across the shops.',
  empty: ({ days }) => days.length === 0 && emptyPage('No prices yet', 'parts --dt YYYY-MM-DD --from raw/', 'parts'),
  controls: ({ days, dt, cars }) => [
    input('Car', 'car', { placeholder: '아반떼 AD', list: 'cars' }),
    h('datalist', { id: 'cars' }, options(cars)),
    input('Part name or number', 'q', { placeholder: '오일 필터' }),
    select('Day', 'dt', days.toReversed(), dt),
    field(
      'A quote: paste its rows from a spreadsheet, or type a name and a price on each line',
      h(
        'textarea',
        { id: 'quote', name: 'quote', rows: 2, placeholder: '브레이크 패드 90,000' },
        filters().get('quote'),
      ),
    ),
  ],
  resets: ['part', 'fits'],
  panels: ({ check, is_demo_quote, found, history, unknown, dt }) => [
    quotePanel(check, is_demo_quote),
    typeof found === 'string' ? notice(found) : foundPanel(found, history),
    history && historyPanel(history),
    unknownPanel(unknown, dt),
  ],
};

function quotePanel(check: PartsAnswer['check'], isDemo: boolean): HTMLElement {
  const caption = { id: 'check', title: 'Is this quote fair?' };
  if (check === null)
    return panel(
      caption,
      quiet('Name the car and paste a quote above, or run `pipeline parts check QUOTE --car CAR`.'),
    );
  if (typeof check === 'string') return panel(caption, quiet(check));
  const columns: Column<CheckedLine>[] = [
    {
      key: 'name',
      label: 'Line',
      kind: 'prose',
      show: ({ name, part_no }) => [name, part_no].filter(Boolean).join(' '),
    },
    minor(numberColumn('quantity', 'Quantity', decimal)),
    numberColumn('unit_price', 'Each', won),
    minor(numberColumn('min_price', 'Lowest', won)),
    minor(numberColumn('max_price', 'Highest', won)),
    minor(numberColumn('shops', 'Shops')),
    {
      key: 'verdict',
      label: 'Verdict',
      show: ({ verdict }) => (verdict === 'over' ? h('strong', {}, verdict) : verdict),
    },
    numberColumn('excess', 'Excess', (excess) => won(excess || null)),
    { key: 'notes', label: 'Note', kind: 'prose', value: ({ notes }) => notes.join('; ') },
  ];
  const note = `${isDemo ? 'The demo’s quote for' : 'For'} ${check.car_type}, against the prices of ${check.dt}.`;
  return panel(
    { ...caption, note },
    h('p', {}, h('strong', {}, verdictText(check, won))),
    table({ id: 'check', columns, rows: check.lines }),
    check.unread.map(({ raw, reason }) => quiet(`Not read (${reason}): ${raw}`)),
  );
}

function foundPanel({ rows, total, dt, car_type, part_no }: Found, history: History): HTMLElement {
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
    part_no ? `, numbered ${part_no}` : car_type && `, for ${car_type} or for all cars`,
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

export const menu: Menu = { routes: [routesTo<typeof endpoints>()('/parts', 'parts', page)] };
