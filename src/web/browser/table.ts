import { csvLine } from '../../runtime/csv.ts';
import { filters, setFilters } from './address.ts';
import { type Child, fill, h, isInteractive } from './dom.ts';
import { plural, whole } from './format.ts';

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
}

export interface TableOptions<Row> {
  /** Names the CSV file and the sort order in the URL. */
  id: string;
  columns: Column<Row>[];
  rows: readonly Row[];
  /** The rest are behind a button, and always in the CSV. */
  shown?: number;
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

const collator = new Intl.Collator('en', { numeric: true });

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

function download<Row>(name: string, shown: Column<Row>[], rows: readonly Row[]): void {
  const columns = [
    ...shown,
    ...shown.flatMap((column) => (column.name ? { key: 'name', label: '', value: column.name } : [])),
  ];
  const lines = [columns.map(({ key }) => key), ...rows.map((row) => columns.map((column) => valueOf(column, row)))];
  // Without the byte-order mark, Excel garbles Hangul.
  const href = URL.createObjectURL(new Blob(['\ufeff', ...lines.map(csvLine)], { type: 'text/csv' }));
  h('a', { href, download: `${name}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function table<Row>({ id, columns, rows, shown = Infinity }: TableOptions<Row>): HTMLElement {
  const root = h('div.table', { 'data-table': id });
  const sortFilter = `sort-${id}`;
  let isExpanded = false;
  const classesOf = ({ kind, isMinor }: Column<Row>): string => `${kind ?? 'text'}${isMinor ? '.minor' : ''}`;

  function draw(focusedId?: string): void {
    const order = filters().get(sortFilter) ?? '';
    const isDescending = order.startsWith('-');
    const by = columns.find(({ key }) => key === order.replace(/^-/, ''));
    const ordered = by ? sorted(rows, by, isDescending) : rows;
    const button = (name: string, label: string, act: () => void): HTMLElement =>
      h('button', { type: 'button', id: `${id}-${name}`, onclick: act }, label);

    const headers = columns.map((column) => {
      const descends = column === by ? !isDescending : column.kind === 'number' || column.kind === 'bar';
      const sort = (): void => {
        setFilters({ [sortFilter]: `${descends ? '-' : ''}${column.key}` });
        draw(`${id}-by-${column.key}`);
      };
      const attributes = { scope: 'col', 'aria-sort': column === by && (isDescending ? 'descending' : 'ascending') };
      const label = isInteractive ? button(`by-${column.key}`, column.label, sort) : column.label;
      return h(`th.${classesOf(column)}`, attributes, label);
    });
    const lines = ordered.slice(0, isExpanded ? Infinity : shown).map((row) => {
      const cellOf = (column: Column<Row>): Child => column.show?.(row) ?? String(valueOf(column, row) ?? '–');
      const cells = columns.map((column) => h(`td.${classesOf(column)}`, {}, cellOf(column)));
      return h('tr', {}, cells);
    });
    const toggle = (): void => {
      isExpanded = !isExpanded;
      draw(`${id}-more`);
    };
    const actions = isInteractive && [
      rows.length > shown && button('more', isExpanded ? 'Show fewer' : 'Show all', toggle),
      button('csv', 'Download CSV', () => download(id, columns, ordered)),
    ];
    const count = `${lines.length < rows.length ? `${lines.length} of ` : ''}${plural(rows.length, 'row')}`;

    const scrolled = root.firstElementChild?.scrollLeft ?? 0;
    const grid = h('table', {}, h('thead', {}, h('tr', {}, headers)), h('tbody', {}, lines));
    fill(root, [h('div.scroll', {}, grid), h('footer', {}, h('span', {}, count), actions)]);
    if (!focusedId) return;
    root.firstElementChild!.scrollLeft = scrolled;
    document.getElementById(focusedId)?.focus();
  }

  draw();
  return root;
}

/** The figures behind a chart, folded away below it. */
export function chartTable<Row>(options: TableOptions<Row>): Child {
  const isOpen = filters().has(`sort-${options.id}`);
  const content = [h('summary', {}, 'Show as a table'), table({ shown: 15, ...options })];
  return isInteractive && h('details', { open: isOpen }, content);
}
