import { messageOf } from '../../runtime/errors.ts';
import { hrefTo } from './address.ts';
import { type Child, h } from './dom.ts';
import { frameWords as t } from './language.ts';

let rootFlag = '';

/** The flag that names the lake, where a command would not find it by itself. */
export function setRootFlag(flag: string): void {
  rootFlag = flag;
}

/** A command that is pasted from a page must work on the lake that the page shows. */
function onThisLake(code: string): string {
  if (!rootFlag || !/^pipeline (?!demo)/.test(code) || code.includes('--root')) return code;
  return code.replace(/( -- .*)?$/, (operands) => ` ${rootFlag}${operands}`);
}

export function heading(title: string, lead: string): HTMLElement {
  return h('header.heading', {}, h('h1', {}, title), h('p', {}, lead));
}

export interface PanelOptions {
  id: string;
  title: string;
  note?: Child;
  /** The share of the page's width, where there is room. */
  size?: 'full' | 'half' | 'third' | 'two-thirds';
}

export function panel({ id, title, note, size = 'full' }: PanelOptions, ...content: Child[]): HTMLElement {
  const caption = [
    h('h2', { id: `${id}-title` }, withWholeDates(title)),
    note
      ? h('p.note', {}, typeof note === 'string' && note.includes('`') ? withCode(note) : withWholeDates(note))
      : null,
  ];
  return h(`section.panel.${size}`, { id, 'aria-labelledby': `${id}-title` }, caption, content);
}

/** Browsers break lines at hyphens, also in the middle of a date. */
export function withWholeDates(note: Child): Child {
  if (typeof note !== 'string') return note;
  return note.split(/(\d{4}-\d\d-\d\d)/).map((piece, index) => (index % 2 === 1 ? h('time', {}, piece) : piece));
}

export function figures(items: [label: string, value: Child, note?: Child][]): HTMLElement {
  const tiles = items.map(([label, value, note]) =>
    h('div', {}, h('dt', {}, label), h('dd', {}, value), note ? h('dd.note', {}, note) : null),
  );
  return h('dl.figures', {}, tiles);
}

/** Text in which `backticks` mark commands, as in the CLI's messages. */
export function withCode(text: string): Child {
  return text.split('`').map((piece, index) => (index % 2 === 1 ? h('code', {}, onThisLake(piece)) : piece));
}

export function quiet(text: string): HTMLElement {
  return h('p.quiet', {}, withCode(text));
}

export function notice(text: string): HTMLElement {
  return h('p.notice', { role: 'status' }, withCode(text));
}

export function generatedNotice(): HTMLElement {
  return h('p.notice.generated', {}, h('strong', {}, t.generated), ' ', t.generatedNote);
}

export function emptyPage(title: string, command: string, demo: string): HTMLElement {
  return h(
    'section.empty',
    {},
    h('h2', {}, title),
    h('p', {}, t.fillsPage),
    h('pre', {}, onThisLake(`pipeline ${command}`)),
    quiet(t.tryDemo(demo)),
  );
}

export function failure(error: unknown): HTMLElement {
  return h(
    'section.empty',
    { role: 'alert' },
    h('h2', {}, t.failed),
    h('p', {}, withCode(messageOf(error))),
    link(location.pathname, t.withoutFilters),
  );
}

/** To one of our own pages. In a file that has no such page beside it, it is plain text. */
export function link(address: string, content: Child, isCurrent = false): Child {
  const href = hrefTo(address);
  return href === undefined ? content : h('a', { href, 'aria-current': isCurrent && 'true' }, content);
}

/** A bar filled to a share of 1, with its figure beside it. */
export function meter(filled: number, text: Child, colour = 'var(--accent)'): HTMLElement {
  const style = { width: `${Math.min(100, filled * 100 || 0).toFixed(1)}%`, background: colour };
  return h('span.meter', {}, h('span.track', {}, h('span', { style })), h('span.value', {}, text));
}

export function swatch(colour: string, label: Child): HTMLElement {
  return h('span.keyed', {}, h('span.swatch', { style: { background: colour } }), label);
}

export function legend(entries: readonly (readonly [colour: string, label: Child])[]): HTMLElement {
  const keys = entries.map(([colour, label]) => swatch(colour, label));
  return h('p.legend', {}, keys);
}

/** Labelled bars, for a handful of figures that need no axis. */
export function meters(rows: [label: Child, bar: HTMLElement][]): HTMLElement {
  const entries = rows.map(([label, bar]) => [h('dt', {}, label), h('dd', {}, bar)]);
  return h('dl.meters', {}, entries);
}
