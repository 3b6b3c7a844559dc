// The dashboard's frame: the menu, the two switches, and which page is open.
import { menus } from '../../pipelines/pages.ts';
import { filters, navigate, withFilters } from '../../web/browser/address.ts';
import { type Child, fill, h } from '../../web/browser/dom.ts';
import { frameWords as t, language } from '../../web/browser/language.ts';
import type { Route } from '../../web/browser/page.ts';
import { heading, link } from '../../web/browser/widgets.ts';
import { type OpenPage, openPage } from './open-page.ts';

const lookForCommitsMs = 30_000;

const routes = menus.flatMap((menu) => menu.routes);
const main = document.querySelector('main')!;
const nav = document.querySelector('nav')!;
let open: { path: string; page?: OpenPage } | undefined;

const entryOf = (route: Route): string => route.group ?? route.page.title;

function drawMenu(current: Route | undefined): void {
  const sections = new Map<string, Route[]>();
  for (const { heading = t.otherPipelines, routes } of menus) {
    const entries = routes.filter((route) => route === routes.find((first) => entryOf(first) === entryOf(route)));
    sections.set(heading, [...(sections.get(heading) ?? []), ...entries]);
  }
  const entry = (route: Route): Child =>
    h(
      'a',
      { href: route.path, 'aria-current': current && entryOf(route) === entryOf(current) && 'page' },
      entryOf(route),
    );
  const groups = [...sections].map(([heading, entries]) => [h('p', {}, heading), entries.map(entry)]);
  const active = fill(nav, groups).querySelector<HTMLElement>('[aria-current]');
  if (active) nav.scrollLeft = active.offsetLeft - (nav.clientWidth - active.clientWidth) / 2;
}

function groupTabs(current: Route): Child {
  const group = routes.filter((route) => route.group && route.group === current.group);
  const links = group.map((route) => link(route.path, route.page.title, route === current));
  return links.length > 0 && h('div.tabs.group', {}, links);
}

function show(): void {
  const path = location.pathname;
  if (path === open?.path) return void open.page?.draw();
  const route = routes.find((candidate) => candidate.path === path);
  drawMenu(route);
  document.title = `${route?.page.title ?? t.noSuchPage} · pipeline`;
  open?.page?.close();
  const page = route && openPage(route, groupTabs(route));
  fill(main, page?.content ?? [heading(t.noSuchPage, path), link('/', t.toFrontPage)]).removeAttribute('aria-busy');
  if (open) {
    main.focus({ preventScroll: true });
    scrollTo(0, 0);
  }
  open = { path, page };
  void page?.draw();
}

function followLink(event: MouseEvent): void {
  const link = (event.target as Element).closest('a');
  const wantsNewTab = event.ctrlKey || event.metaKey || event.shiftKey || event.altKey;
  if (!link?.getAttribute('href')?.startsWith('/') || wantsNewTab) return;
  event.preventDefault();
  navigate(link.href);
}

/** The theme is the system's until the button is pressed; the browser then remembers the choice. */
function setUpTheme(button: HTMLElement): void {
  const system = matchMedia('(prefers-color-scheme: dark)');
  const isDark = (): boolean => (localStorage.getItem('theme') ?? (system.matches ? 'dark' : 'light')) === 'dark';
  const apply = (): void => {
    document.documentElement.style.colorScheme = isDark() ? 'dark' : 'light';
    button.textContent = isDark() ? t.lightTheme : t.darkTheme;
  };
  button.addEventListener('click', () => {
    localStorage.setItem('theme', isDark() ? 'light' : 'dark');
    apply();
  });
  system.addEventListener('change', apply);
  apply();
}

function setUpLanguage(button: HTMLElement): void {
  document.documentElement.lang = language;
  document.querySelector('.skip')!.textContent = t.skip;
  nav.setAttribute('aria-label', t.pages);
  button.lang = language === 'ko' ? 'en' : 'ko';
  button.textContent = t.otherLanguage;
  button.addEventListener('click', () => {
    localStorage.setItem('lang', button.lang);
    if (filters().has('lang')) history.replaceState(history.state, '', withFilters({ lang: null }));
    location.reload();
  });
}

function lookForCommits(): void {
  if (!document.hidden) void open?.page?.refresh();
}

setUpTheme(document.getElementById('theme')!);
setUpLanguage(document.getElementById('language')!);
addEventListener('click', followLink);
addEventListener('popstate', show);
document.addEventListener('visibilitychange', lookForCommits);
setInterval(lookForCommits, lookForCommitsMs);
show();
