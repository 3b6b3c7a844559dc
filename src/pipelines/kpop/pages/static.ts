// The bundle that draws the pages into files: the report, and each page of the site.
import { hrefTo, setPlace } from '../../../web/browser/address.ts';
import { type Child, h } from '../../../web/browser/dom.ts';
import { clock } from '../../../web/browser/format.ts';
import { frameWords, language } from '../../../web/browser/language.ts';
import type { Page } from '../../../web/browser/page.ts';
import { generatedNotice, heading, quiet } from '../../../web/browser/widgets.ts';
import type { Drawing, ReportData, SiteFacts } from '../api/drawing.ts';
import { siteMessages } from '../messages/site.ts';
import { chartPage } from './chart.ts';
import { menu } from './index.ts';
import { forecastView } from './overview.ts';
import { setNames } from './panels/artist-cells.ts';
import { distributionPanels } from './panels/distribution.ts';
import { tierProfilesPanel } from './ranking.ts';
import { indexRoutes } from './site-indexes.ts';

declare function handOver(drawing: Drawing): void;

const t = siteMessages[language];
const routes = [...menu.routes, ...indexRoutes];
const siteMenu = ['/', '/surges', '/releases', '/acts', '/archive'];

function htmlOf(title: string, policy: string, head: Child, body: HTMLElement): string {
  const common = [
    h('meta', { charset: 'utf-8' }),
    h('meta', { 'http-equiv': 'Content-Security-Policy', content: `default-src 'none'; ${policy}` }),
    h('meta', { name: 'viewport', content: 'width=device-width, initial-scale=1' }),
  ];
  const root = h('html', { lang: language }, h('head', {}, common, h('title', {}, title), head), body);
  return `<!doctype html>\n${root.outerHTML}\n`;
}

function drawReport({ chart, overview, generated, styles }: ReportData): string {
  const { ranking, now } = overview;
  const section = <Answer>(page: Page<Answer>, answer: Answer, ...more: Child[]): Child => [
    heading(page.heading ?? page.title, page.lead),
    h('div.panels', {}, page.panels(answer), more),
  ];
  const content = [
    generated && generatedNotice(),
    !chartPage.empty?.(chart) && section(chartPage, chart),
    section(forecastView, overview, !ranking.tier_notice && distributionPanels(ranking), tierProfilesPanel(ranking)),
    quiet(t.report.written(clock(now))),
  ];
  const body = h('body.report.file', {}, h('main', {}, content));
  return htmlOf(
    t.report.title(ranking.as_of!),
    "style-src 'unsafe-inline'",
    { outerHTML: `<style>${styles}</style>` } as Element,
    body,
  );
}

function siteHeader(current: string): HTMLElement {
  const entries = siteMenu.map((path) => {
    const { title } = routes.find((route) => route.path === path)!.page;
    return h('a', { href: hrefTo(path), 'aria-current': path === current && 'page' }, title);
  });
  return h(
    'header.top',
    {},
    h('a.brand', { href: hrefTo('/') }, t.site.name),
    h('nav', { 'aria-label': frameWords.pages }, entries),
  );
}

function drawSitePage(address: string, answer: unknown, facts: SiteFacts): string {
  const { pathname, searchParams } = new URL(address, 'file:');
  const { page } = routes.find(({ path }) => path === pathname)!;
  const { title, description } = page.preview?.(answer) ?? { title: page.title, description: page.lead };
  const section = searchParams.has('date') ? '/archive' : pathname === '/artist' ? '/acts' : pathname;
  const head = [
    h('meta', { name: 'description', content: description }),
    Object.entries({ title, description, type: 'website', site_name: t.site.name }).map(([name, content]) =>
      h('meta', { property: `og:${name}`, content }),
    ),
    h('meta', { name: 'twitter:card', content: 'summary' }),
    h('link', { rel: 'icon', href: hrefTo('/icon.svg') }),
    h('link', { rel: 'stylesheet', href: hrefTo('/style.css') }),
  ];
  const content = [
    facts.generated && generatedNotice(),
    heading(page.heading ?? page.title, page.lead),
    h('div.controls', {}, page.controls?.(answer)),
    h('div.panels', {}, page.panels(answer)),
    h('footer.note', {}, t.site.readAt(clock(facts.readAt, facts.zone), facts.zone), ' ', t.site.ownFigures),
  ];
  const body = h('body.site.file', {}, siteHeader(section), h('main', {}, content));
  return htmlOf(
    `${title} · ${t.site.name}`,
    "style-src 'self' file: 'unsafe-inline'; img-src 'self' file:",
    head,
    body,
  );
}

handOver({
  setNames,
  report: drawReport,
  sitePage(place, answer, facts) {
    setPlace(place);
    return drawSitePage(place.address, answer, facts);
  },
});
