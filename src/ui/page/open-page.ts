// One page while it is open: it asks its endpoint, and draws again when a filter or the lake changes.
import { menus } from '../../pipelines/pages.ts';
import { filters, setFilters } from '../../web/browser/address.ts';
import { type Child, fill, h } from '../../web/browser/dom.ts';
import { frameWords as t, language } from '../../web/browser/language.ts';
import type { Route } from '../../web/browser/page.ts';
import { failure, generatedNotice, heading, notice, setRootFlag } from '../../web/browser/widgets.ts';
import type { Status } from '../../web/dashboard.ts';

export interface OpenPage {
  content: Child;
  draw(): Promise<void>;
  /** Draws only if the lake has changed. */
  refresh(): Promise<void>;
  close(): void;
}

const typingPauseMs = 200;

async function ask<Answer>(endpoint: string, query = new URLSearchParams()): Promise<Answer> {
  query.set('lang', language);
  const response = await fetch(`/api/${endpoint}?${query}`).catch(() => {
    throw new Error(t.noServer);
  });
  const body = (await response.json()) as Answer & { error?: string };
  if (!response.ok) throw new Error(body.error);
  return body;
}

const askStatus = (): Promise<Status | undefined> => ask<Status>('status').catch(() => undefined);

export function openPage({ endpoint, page }: Route, tabs: Child): OpenPage {
  const banner = h('div');
  const form = h('form.controls', { oninput, onsubmit: (event: Event) => event.preventDefault() });
  const panels = h('div.panels', { 'aria-busy': 'true' }, h('p.loading', { role: 'status' }, t.loading));
  let stamp: string | undefined;
  let timer: number | undefined;
  let latest = 0;

  function takeStatus(status: Status | undefined): void {
    if (!status) return;
    stamp = status.stamp;
    setRootFlag(status.root_flag);
    for (const { onStatus } of menus) onStatus?.(status);
    fill(banner, status.generated && generatedNotice());
  }

  function partsOf(answer: unknown): { controls?: Child; panels: Child } {
    const empty = page.empty?.(answer);
    if (empty) return { controls: null, panels: empty };
    document.title = `${page.preview?.(answer)?.title ?? page.title} · pipeline`;
    return { controls: page.controls?.(answer) ?? null, panels: page.panels(answer) };
  }

  /** The form stays as it is while someone types in it: a new field would break off a Hangul syllable. */
  async function draw({ keepsTyping = false } = {}): Promise<void> {
    const turn = ++latest;
    panels.setAttribute('aria-busy', 'true');
    // The stamp is read first: a commit between the two answers then leads to one more redraw, and is never missed.
    if (stamp === undefined) takeStatus(await askStatus());
    const parts = await ask(endpoint, filters())
      .then((answer) => (turn === latest ? partsOf(answer) : undefined))
      .catch((error: unknown) => ({ controls: undefined, panels: failure(error) }));
    if (!parts || turn !== latest) return;

    keepingFocus(() => {
      const isTyping = keepsTyping && form.querySelector(':is(input, textarea):focus') !== null;
      if (parts.controls !== undefined && !isTyping) fill(form, parts.controls);
      fill(panels, parts.panels).removeAttribute('aria-busy');
    });
    showTarget();
  }

  function oninput({ target }: Event): void {
    const field = target as HTMLInputElement;
    if (!field.name) return;
    clearTimeout(timer);
    latest++;
    if (field.checkValidity())
      setFilters({ ...Object.fromEntries((page.resets ?? []).map((name) => [name, null])), [field.name]: field.value });
    const invalid = form.querySelector<HTMLInputElement>('input:invalid');
    if (invalid) return fill(panels, notice(faultOf(invalid))).removeAttribute('aria-busy');
    panels.setAttribute('aria-busy', 'true');
    timer = window.setTimeout(draw, field.tagName === 'SELECT' ? 0 : typingPauseMs, { keepsTyping: true });
  }

  return {
    content: [banner, tabs, heading(page.heading ?? page.title, page.lead), form, panels],
    draw,
    async refresh() {
      const turn = latest;
      const status = await askStatus();
      if (!status || status.stamp === stamp || turn !== latest || form.querySelector('input:invalid')) return;
      takeStatus(status);
      await draw({ keepsTyping: true });
    },
    close() {
      clearTimeout(timer);
      latest++;
    },
  };
}

function faultOf({ validity, labels, min, max }: HTMLInputElement): string {
  const name = labels?.[0]?.textContent ?? '';
  if (validity.rangeUnderflow) return t.tooLow(name, min);
  return validity.rangeOverflow ? t.tooHigh(name, max) : t.unreadable(name);
}

/** The focus returns to the element with the same id, or if that is gone, to what now stands in its place. */
function keepingFocus(redraw: () => void): void {
  const focusable = (): HTMLElement[] => [
    ...document.querySelectorAll<HTMLElement>('main :is(a, summary, input, select, textarea, button):not(:disabled)'),
  ];
  const focused = document.activeElement as HTMLInputElement;
  const position = focusable().indexOf(focused);
  const { selectionStart, selectionEnd } = focused;
  redraw();
  if (position < 0 || focused.isConnected) return;
  const candidates = focusable();
  const same = candidates.find(({ id }) => id && id === focused.id);
  (same ?? candidates[position] ?? candidates.at(-1))?.focus({ preventScroll: true });
  if (typeof selectionStart === 'number') (same as HTMLInputElement)?.setSelectionRange(selectionStart, selectionEnd);
}

/** A link may name a panel, which exists only now. */
function showTarget(): void {
  const target = document.getElementById(location.hash.slice(1));
  if (!target) return;
  target.tabIndex = -1;
  target.focus({ preventScroll: true });
  target.scrollIntoView({ block: 'nearest' });
  history.replaceState(history.state, '', location.pathname + location.search);
}
