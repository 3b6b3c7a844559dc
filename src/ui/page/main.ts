import { type PagePath, pageTitles, sections } from '../sections.ts';
import { navigate } from '../../web/browser/address.ts';
import { type Child, fill, h } from '../../web/browser/dom.ts';
import { setNames } from '../../pipelines/kpop/pages/names.ts';
import { artistPage } from '../../pipelines/kpop/pages/artist.ts';
import { bicyclePage } from '../../pipelines/bicycle/pages/bicycle.ts';
import { comparePage } from '../../pipelines/kpop/pages/compare.ts';
import { metricsPage } from '../../pipelines/metrics/pages/metrics.ts';
import { modelsPage } from '../../pipelines/kpop/pages/models.ts';
import { overviewPage } from '../../pipelines/kpop/pages/overview.ts';
import { partsPage } from '../../pipelines/parts/pages/parts.ts';
import { rankingPage } from '../../pipelines/kpop/pages/ranking.ts';
import { releasesPage } from '../../pipelines/kpop/pages/releases.ts';
import { reviewPage } from '../../pipelines/review/pages/review.ts';
import { simulatorPage } from '../../pipelines/kpop/pages/simulator.ts';
import { trendsPage } from '../../pipelines/kpop/pages/trends.ts';
import { videoPage } from '../../pipelines/kpop/pages/video.ts';
import { setUpTheme } from './theme.ts';
import { ask } from '../../web/browser/view.ts';
import { failure, generatedNotice } from '../../web/browser/widgets.ts';

const pages: Record<PagePath, () => Promise<Child>> = {
  '/': overviewPage,
  '/ranking': rankingPage,
  '/trends': trendsPage,
  '/releases': releasesPage,
  '/artist': artistPage,
  '/compare': comparePage,
  '/simulator': simulatorPage,
  '/models': modelsPage,
  '/video': videoPage,
  '/review': reviewPage,
  '/parts': partsPage,
  '/bicycle': bicyclePage,
  '/metrics': metricsPage,
};

const lookForCommitsMs = 30_000;

const main = document.querySelector('main')!;
const nav = document.querySelector('nav')!;
let shown: { path?: string; stamp?: string } = {};
let latest = 0;

function drawMenu(current: PagePath): void {
  const groups = Object.entries(sections).map(([group, titles]) => [
    h('p', {}, group),
    Object.entries(titles).map(([href, title]) => h('a', { href, 'aria-current': href === current && 'page' }, title)),
  ]);
  const active = fill(nav, groups).querySelector<HTMLElement>('[aria-current]')!;
  nav.scrollLeft = active.offsetLeft - (nav.clientWidth - active.clientWidth) / 2;
  document.title = `${pageTitles[current]} · pipeline`;
}

async function draw(): Promise<void> {
  const turn = ++latest;
  const path = location.pathname as PagePath;
  if (path !== shown.path) drawMenu(path);
  main.setAttribute('aria-busy', 'true');
  // The stamp is read first: a commit between the two answers then leads to one more redraw, and is never missed.
  const status = await ask('status', '').catch(() => undefined);
  if (status) setNames(status.act_names);
  const content = await pages[path]().catch(failure);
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
  const status = await ask('status', '').catch(() => undefined);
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
