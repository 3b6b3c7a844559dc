import { setFilters } from './address.ts';
import { type Child, fill, h } from './dom.ts';
import { failure } from './widgets.ts';

export async function ask<Answer>(name: string, query = location.search): Promise<Answer> {
  const response = await fetch(`/api/${name}${query}`).catch(() => {
    throw new Error('The server does not answer. Start it again with `pipeline ui`.');
  });
  const body = (await response.json()) as Answer & { error?: string };
  if (!response.ok) throw new Error(body.error);
  return body;
}

export interface View<Answer> {
  /** Shown in place of everything else, when the lake has nothing for this page. */
  empty?(answer: Answer): Child;
  /** Form fields, each named after its filter. */
  controls?(answer: Answer): Child;
  /** Filters that no longer make sense once a field has changed. */
  resets?: string[];
  panels(answer: Answer): Child;
}

const typingPauseMs = 200;

/** An endpoint's answer as a page. A change of filter redraws the panels only, so typing, in Hangul too, goes on. */
export async function view<Answer>(name: string, parts: View<Answer>): Promise<Child> {
  const first = await ask<Answer>(name);
  const empty = parts.empty?.(first);
  if (empty) return empty;

  const panels = h('div.panels', {}, parts.panels(first));
  let timer: number | undefined;
  let latest = 0;

  async function redraw(turn: number): Promise<void> {
    if (!panels.isConnected) return;
    const drawn = await ask<Answer>(name).then(parts.panels).catch(failure);
    if (turn === latest) fill(panels, drawn).removeAttribute('aria-busy');
  }

  function oninput({ target }: Event): void {
    const field = target as HTMLInputElement;
    if (!field.name || !field.checkValidity()) return;
    setFilters({
      ...Object.fromEntries((parts.resets ?? []).map((reset) => [reset, null])),
      [field.name]: field.value,
    });
    panels.setAttribute('aria-busy', 'true');
    clearTimeout(timer);
    timer = window.setTimeout(redraw, field.tagName === 'SELECT' ? 0 : typingPauseMs, ++latest);
  }

  const onsubmit = (event: Event): void => event.preventDefault();
  return [parts.controls && h('form.controls', { oninput, onsubmit }, parts.controls(first)), panels];
}
