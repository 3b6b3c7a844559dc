import { filters } from './address.ts';
import { type Child, h } from './dom.ts';

export type Choice = string | readonly [value: string, label: string];

export function field(label: string, control: Child): HTMLElement {
  return h('label.field', {}, h('span', {}, label), control);
}

export function options(choices: readonly Choice[], chosen?: string): HTMLElement[] {
  return choices.map((choice) => {
    const [value, label] = typeof choice === 'string' ? [choice, choice] : choice;
    return h('option', { value, selected: value === chosen }, label);
  });
}

/** A value that was typed into the URL joins the choices, so that the field never shows another than the one in force. */
export function select(
  label: string,
  name: string,
  choices: readonly Choice[],
  inForce: string | number | null,
): Child {
  const chosen = String(inForce ?? '');
  const isListed = choices.some((choice) => (typeof choice === 'string' ? choice : choice[0]) === chosen);
  return field(label, h('select', { id: name, name }, options(isListed ? choices : [chosen, ...choices], chosen)));
}

export function input(label: string, name: string, attributes: Record<string, string | number | null> = {}): Child {
  const value = filters().get(name);
  return field(label, h('input', { id: name, name, type: 'search', autocomplete: 'off', value, ...attributes }));
}

export function periodSelect(days: number): Child {
  const choices = [30, 90, 180, 365].map((count): Choice => [String(count), `Last ${count} days`]);
  return select('Period', 'days', choices, days);
}

export function topSelect(top: number): Child {
  return select('Show the top', 'top', ['5', '10', '20', '50', '100'], top);
}
