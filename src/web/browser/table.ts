import { csvLine } from '../../runtime/csv.ts';
import { filters, isUnfolded, place, setFilters, setUnfolded } from './address.ts';
import { type Child, fill, h, isInteractive } from './dom.ts';
import { whole } from './format.ts';
import { frameWords as t, language } from './language.ts';

type Value = string | number | boolean | null;

export interface Column<Row> {
  /** The column's name in the CSV and the URL. Unless `value` is given, it is the row's field too. */
  key: string;
  label: string;
  value?(row: Row): Value;
  show?(row: Row): Child;
  /** For a column of keys: what people call the row. It sorts by this, and the CSV gains a last column, `name`. */
  name?(row: Row): string;
  /** Numbers are set right, prose wraps, and a bar takes the spare width. */
  kind?: 'number' | 'prose' | 'bar';
  /** Left out at phone width. */
  isMinor?: boolean;
  /** Not shown, such as an id, or the upper end of a range that another column shows whole. */
  csvOnly?: boolean;
  /** Not in the CSV, such as a column of links. */
  pageOnly?: boolean;
}

export interface TableOptions<Row> {
  /** Names the CSV file and the sort order in the URL. */
  id: string;
  columns: Column<Row>[];
  rows: readonly Row[];
  /** The rest are behind a button, and always in the CSV. */
  shown?: number;
  /** Gives the table a search box, which looks through this text. */
  search?(row: Row): string;
}

type NumberKey<Row> = { [Key in keyof Row]: Row[Key] extends number | null ? Key : never }[keyof Row] & string;

export function numberColumn<Row>(
  key: NumberKey<Row>,
  label: string,
  format: (value: number | null) => string = whole,
): Column<Row> {
  return { key, label, kind: 'number', show: (row) => format(row[key] as number | null) };
}

export function minor<Row>(column: Column<Row>): Column<Row> {
  return { ...column, isMinor: true };
}

const collator = new Intl.Collator(language, { numeric: true });

function valueOf<Row>(column: Column<Row>, row: Row): Value {
  return column.value ? column.value(row) : (row[column.key as keyof Row] as Value);
}

/** Rows without a value go last, whichever the direction. */
function sorted<Row>(rows: readonly Row[], column: Column<Row>, isDescending: boolean): Row[] {
  return rows.toSorted((first, second) => {
    const keyOf = (row: Row): Value => column.name?.(row) ?? valueOf(column, row);
    const [a, b] = [keyOf(first), keyOf(second)];
    if (a === null || b === null) return Number(a === null) - Number(b === null);
    const order = typeof a === 'string' ? collator.compare(a, String(b)) : Number(a) - Number(b);
    return isDescending ? -order : order;
  });
}

const folded = (text: string): string => text.normalize('NFKC').toLowerCase();

function matching<Row>({ rows, search }: TableOptions<Row>, typed: string | null): readonly Row[] {
  const words = folded(typed ?? '').match(/\S+/g);
  if (!search || !words) return rows;
  return rows.filter((row) => {
    const text = folded(search(row));
    return words.every((word) => text.includes(word));
  });
}

/** Without the byte-order mark, Excel garbles Hangul. */
function csvOf<Row>(own: Column<Row>[], rows: readonly Row[]): string {
  const columns = [
    ...own.filter(({ pageOnly }) => !pageOnly),
    ...own.flatMap((column) => (column.name ? { key: 'name', label: '', value: column.name } : [])),
  ];
  const lines = [columns.map(({ key }) => key), ...rows.map((row) => columns.map((column) => valueOf(column, row)))];
  return `\ufeff${lines.map(csvLine).join('')}`;
}

function download(name: string, csv: string): void {
  const href = URL.createObjectURL(new Blob([csv], { type: 'text/csv' }));
  h('a', { href, download: `${name}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function csvLink<Row>({ id, columns, rows }: TableOptions<Row>): Child {
  return place?.attach && h('a', { href: place.attach(id, csvOf(columns, rows)), download: true }, t.download);
}

const classesOf = <Row>({ kind, isMinor }: Column<Row>): string => `${kind ?? 'text'}${isMinor ? '.minor' : ''}`;

function grid<Row>(columns: Column<Row>[], headers: Child, rows: readonly Row[]): HTMLElement {
  const lines = rows.map((row) => {
    const cellOf = (column: Column<Row>): Child => column.show?.(row) ?? String(valueOf(column, row) ?? '–');
    const cells = columns.map((column) => h(`td.${classesOf(column)}`, {}, cellOf(column)));
    return h('tr', {}, cells);
  });
  return h('div.scroll', {}, h('table', {}, h('thead', {}, h('tr', {}, headers)), h('tbody', {}, lines)));
}

export function table<Row>(options: TableOptions<Row>): HTMLElement {
  const columns = options.columns.filter(({ csvOnly }) => !csvOnly);
  return isInteractive ? liveTable(options, columns) : fixedTable(options, columns);
}

function fixedTable<Row>(options: TableOptions<Row>, columns: Column<Row>[]): HTMLElement {
  const { id, rows, shown = Infinity } = options;
  const lines = rows.slice(0, Math.max(shown, place?.rowsShown ?? 0));
  const headers = columns.map((column) => h(`th.${classesOf(column)}`, { scope: 'col' }, column.label));
  const footer = h('footer', {}, h('span', {}, t.rows(lines.length, rows.length)), csvLink(options));
  return h('div.table', { 'data-table': id }, grid(columns, headers, lines), footer);
}

function liveTable<Row>(options: TableOptions<Row>, columns: Column<Row>[]): HTMLElement {
  const { id, shown = Infinity } = options;
  const [sortFilter, searchFilter] = [`sort-${id}`, `find-${id}`];
  const body = h('div');

  function draw(focusedId?: string): void {
    const order = filters().get(sortFilter) ?? '';
    const isDescending = order.startsWith('-');
    const by = columns.find(({ key }) => key === order.replace(/^-/, ''));
    const found = matching(options, filters().get(searchFilter));
    const rows = by ? sorted(found, by, isDescending) : found;
    const isExpanded = isUnfolded(`${id}-more`);
    const lines = rows.slice(0, isExpanded ? Infinity : shown);
    const button = (name: string, label: string, change: () => void, focus = name): HTMLElement => {
      const onclick = (): void => {
        change();
        draw(`${id}-${focus}`);
      };
      return h('button', { type: 'button', id: `${id}-${name}`, onclick }, label);
    };

    const headers = columns.map((column) => {
      const descends = column === by ? !isDescending : column.kind === 'number' || column.kind === 'bar';
      const sort = (): void => setFilters({ [sortFilter]: `${descends ? '-' : ''}${column.key}` });
      const attributes = { scope: 'col', 'aria-sort': column === by && (isDescending ? 'descending' : 'ascending') };
      return h(`th.${classesOf(column)}`, attributes, button(`by-${column.key}`, column.label, sort));
    });
    const footer = [
      h(
        'span',
        { role: 'status' },
        rows.length < options.rows.length && rows.length === 0 ? t.noMatch : t.rows(lines.length, rows.length),
      ),
      by && button('unsort', t.unsort, () => setFilters({ [sortFilter]: null }), `by-${by.key}`),
      rows.length > shown &&
        button('more', isExpanded ? t.showFewer : t.showAll, () => setUnfolded(`${id}-more`, !isExpanded)),
      button('csv', t.download, () => download(id, csvOf(options.columns, rows))),
    ];

    const scrolled = body.firstElementChild?.scrollLeft ?? 0;
    fill(body, [grid(columns, headers, lines), h('footer', {}, footer)]);
    if (!focusedId) return;
    body.firstElementChild!.scrollLeft = scrolled;
    document.getElementById(focusedId)?.focus();
  }

  function oninput({ target }: Event): void {
    setFilters({ [searchFilter]: (target as HTMLInputElement).value });
    draw();
  }

  draw();
  const value = filters().get(searchFilter);
  const box = { id: `${id}-find`, type: 'search', placeholder: t.search, 'aria-label': t.search, value, oninput };
  return h('div.table', { 'data-table': id }, options.search && h('input', box), body);
}

/** The figures behind a chart, folded away below it. The site has them as CSV only. */
export function chartTable<Row>(options: TableOptions<Row>): Child {
  if (!isInteractive) return place?.attach && h('p.note', {}, csvLink(options));
  const { id } = options;
  const ontoggle = ({ target }: Event): void => {
    if ((target as Element).isConnected) setUnfolded(id, (target as HTMLDetailsElement).open);
  };
  const attributes = { open: isUnfolded(id) || filters().has(`sort-${id}`), ontoggle };
  return h('details', attributes, h('summary', {}, t.asTable), table({ shown: 15, ...options }));
}
