// The fields of a page's filters. A file has no script, so there a choice is a row of links and a text box is left out.
import { filters, hrefTo, withFilters } from './address.ts';
import { type Child, h, isInteractive } from './dom.ts';
import { frameWords as t } from './language.ts';

export type Choice = string | readonly [value: string, label: string];

const pairOf = (choice: Choice): readonly [string, string] => (typeof choice === 'string' ? [choice, choice] : choice);

export function field(label: string, control: Child): HTMLElement {
  return h('label.field', {}, h('span', {}, label), control);
}

export function options(choices: readonly Choice[], chosen?: string): HTMLElement[] {
  return choices.map(pairOf).map(([value, label]) => h('option', { value, selected: value === chosen }, label));
}

/** A value that was typed into the URL joins the choices, so that the field never shows another than the one in force. */
function including(choices: readonly Choice[], chosen: string): readonly Choice[] {
  return choices.some((choice) => pairOf(choice)[0] === chosen) ? choices : [...choices, chosen];
}

/** A few choices, all in sight. The first is the default, which needs no filter. */
export function tabs(label: string, name: string, choices: readonly Choice[], inForce: string | number | null): Child {
  const chosen = String(inForce ?? '');
  const links = including(choices, chosen)
    .map(pairOf)
    .flatMap(([value, text], index) => {
      const href = hrefTo(withFilters({ [name]: index === 0 ? null : value }));
      return href === undefined ? [] : h('a', { href, 'aria-current': value === chosen && 'true' }, text);
    });
  if (links.length < 2) return null;
  return h(
    'div.field',
    { role: 'group', 'aria-label': label },
    h('span', {}, label),
    h('div.tabs', { id: name }, links),
  );
}

export function select(
  label: string,
  name: string,
  choices: readonly Choice[],
  inForce: string | number | null,
): Child {
  if (!isInteractive) return tabs(label, name, choices, inForce);
  const chosen = String(inForce ?? '');
  return field(label, h('select', { id: name, name }, options(including(choices, chosen), chosen)));
}

export function input(label: string, name: string, attributes: Record<string, string | number | null> = {}): Child {
  if (!isInteractive) return null;
  const value = filters().get(name);
  return field(label, h('input', { id: name, name, type: 'search', autocomplete: 'off', value, ...attributes }));
}

export function periodSelect(days: number): Child {
  const choices = [30, 90, 180, 365].map((count): Choice => [String(count), t.lastDays(count)]);
  return select(t.period, 'days', choices, days);
}

export function topSelect(top: number): Child {
  return select(t.rowsShown, 'top', ['5', '10', '20', '50', '100'], top);
}
