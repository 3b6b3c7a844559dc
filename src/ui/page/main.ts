import { menus } from '../../pipelines/pages.ts';
import { navigate } from '../../web/browser/address.ts';
import { fill, h } from '../../web/browser/dom.ts';
import type { Page } from '../../web/browser/menu.ts';
import { ask } from '../../web/browser/view.ts';
import { failure, generatedNotice } from '../../web/browser/widgets.ts';
import type { Status } from '../server.ts';

/** The theme is the system's until the button is pressed; the browser then remembers the choice. */
function setUpTheme(button: HTMLElement): void {
  const system = matchMedia('(prefers-color-scheme: dark)');
  const isDark = (): boolean => (localStorage.getItem('theme') ?? (system.matches ? 'dark' : 'light')) === 'dark';
  const apply = (): void => {
    document.documentElement.style.colorScheme = isDark() ? 'dark' : 'light';
    button.textContent = isDark() ? 'Light theme' : 'Dark theme';
  };
  button.addEventListener('click', () => {
    localStorage.setItem('theme', isDark() ? 'light' : 'dark');
    apply();
  });
  system.addEventListener('change', apply);
  apply();
}

const sections = new Map<string, Page[]>();
for (const { heading = 'Other pipelines', pages } of menus)
  sections.set(heading, [...(sections.get(heading) ?? []), ...pages]);

const lookForCommitsMs = 30_000;

const main = document.querySelector('main')!;
const nav = document.querySelector('nav')!;
let shown: { path?: string; stamp?: string } = {};
let latest = 0;

const askStatus = (): Promise<Status | undefined> => ask<Status>('status', '').catch(() => undefined);

function drawMenu(current: Page): void {
  const groups = [...sections].map(([heading, pages]) => [
    h('p', {}, heading),
    pages.map(({ path, title }) => h('a', { href: path, 'aria-current': path === current.path && 'page' }, title)),
  ]);
  const active = fill(nav, groups).querySelector<HTMLElement>('[aria-current]')!;
  nav.scrollLeft = active.offsetLeft - (nav.clientWidth - active.clientWidth) / 2;
  document.title = `${current.title} · pipeline`;
}

async function draw(): Promise<void> {
  const turn = ++latest;
  const path = location.pathname;
  const page = menus.flatMap(({ pages }) => pages).find((candidate) => candidate.path === path)!;
  if (path !== shown.path) drawMenu(page);
  main.setAttribute('aria-busy', 'true');
  // The stamp is read first: a commit between the two answers then leads to one more redraw, and is never missed.
  const status = await askStatus();
  if (status) for (const { onStatus } of menus) onStatus?.(status);
  const content = await page.draw().catch(failure);
  if (turn !== latest) return;

  const focusedId = document.activeElement?.id;
  fill(main, [status?.generated && generatedNotice(), content]).removeAttribute('aria-busy');
  const target = document.getElementById(location.hash.slice(1));
  if (target) {
    target.tabIndex = -1;
    target.focus({ preventScroll: true });
    target.scrollIntoView({ block: 'nearest' });
    history.replaceState(null, '', location.pathname + location.search);
  } else if (shown.path && path !== shown.path) {
    main.focus({ preventScroll: true });
    scrollTo(0, 0);
  } else if (focusedId) {
    document.getElementById(focusedId)?.focus({ preventScroll: true });
  }
  shown = { path, stamp: status?.stamp };
}

async function drawNewCommits(): Promise<void> {
  const isInUse = main.querySelector('input:focus, details[open]') !== null;
  if (document.hidden || isInUse) return;
  const status = await askStatus();
  if (status && status.stamp !== shown.stamp) await draw();
}

function followLink(event: MouseEvent): void {
  const link = (event.target as Element).closest('a');
  const wantsNewTab = event.ctrlKey || event.metaKey || event.shiftKey || event.altKey;
  if (!link?.getAttribute('href')?.startsWith('/') || wantsNewTab) return;
  event.preventDefault();
  navigate(link.href);
}

setUpTheme(document.getElementById('theme')!);
addEventListener('click', followLink);
addEventListener('popstate', draw);
document.addEventListener('visibilitychange', drawNewCommits);
setInterval(drawNewCommits, lookForCommitsMs);
void draw();
