import { messageOf } from '../../runtime/errors.ts';
import { type Child, h, isInteractive } from './dom.ts';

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
  const caption = [h('h2', { id: `${id}-title` }, title), note ? h('p.note', {}, withWholeDates(note)) : null];
  return h(`section.panel.${size}`, { id, 'aria-labelledby': `${id}-title` }, caption, content);
}

/** Browsers break lines at hyphens, also in the middle of a date. */
function withWholeDates(note: Child): Child {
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
  return text.split('`').map((piece, index) => (index % 2 === 1 ? h('code', {}, piece) : piece));
}

export function quiet(text: string): HTMLElement {
  return h('p.quiet', {}, withCode(text));
}

export function notice(text: string): HTMLElement {
  return h('p.notice', { role: 'status' }, withCode(text));
}

export function generatedNotice(): HTMLElement {
  const text = ' The figures here are made up for the demo, and say nothing about anyone real.';
  return h('p.notice.generated', {}, h('strong', {}, 'Generated data.'), text);
}

export function emptyPage(title: string, command: string, demo: string): HTMLElement {
  return h(
    'section.empty',
    {},
    h('h2', {}, title),
    h('p', {}, 'This command fills the page:'),
    h('pre', {}, `pipeline ${command}`),
    quiet(`To look around first, run \`pipeline demo ${demo}\`, then \`pipeline ui --root pipeline-demo\`.`),
  );
}

export function failure(error: unknown): HTMLElement {
  return h(
    'section.empty',
    { role: 'alert' },
    h('h2', {}, 'This cannot be shown'),
    h('p', {}, withCode(messageOf(error))),
    link(location.pathname, 'Load the page without filters'),
  );
}

export function link(href: string, content: Child, isCurrent = false): Child {
  return isInteractive ? h('a', { href, 'aria-current': isCurrent && 'true' }, content) : content;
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
