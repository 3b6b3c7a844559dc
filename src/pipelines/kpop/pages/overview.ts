import { type Child, h } from '../../../web/browser/dom.ts';
import { ago, clock, plural } from '../../../web/browser/format.ts';
import { view } from '../../../web/browser/view.ts';
import { heading, notice, quiet, withCode } from '../../../web/browser/widgets.ts';
import type { Overview } from '../api/overview.ts';
import { noRanking } from './panels/artist-cells.ts';
import { breakoutsPanel, comebacksPanel, expectedViewsPanel, topFivePanel, trustPanel } from './panels/forecast.ts';
import { rankingPanel, risingStarsPanel } from './ranking.ts';

/** Fetching is meant to be daily, so two days without means that it has stopped. */
const staleAfterMs = 48 * 3_600_000;

const noForecast =
  'There is no forecast yet. It needs view counts from two days: run `pipeline run --refresh` again tomorrow.';

export async function overviewPage(): Promise<Child> {
  const empty = ({ ranking }: Overview): Child => ranking.artists.length === 0 && noRanking();
  return [overviewHeading(), await view<Overview>('overview', { empty, panels: overviewPanels })];
}

export function overviewHeading(): HTMLElement {
  return heading('Who breaks out next?', 'K-POP artists, by the views, likes and comments of their videos on YouTube.');
}

export function overviewPanels(overview: Overview): Child {
  const { ranking, forecast, forecast_problem, last_days } = overview;
  return [
    freshness(overview),
    forecast
      ? [
          topFivePanel(forecast, last_days),
          forecast.top_five.length > 0 && [
            comebacksPanel(forecast),
            breakoutsPanel(forecast),
            trustPanel(forecast),
            expectedViewsPanel(forecast, last_days),
          ],
        ]
      : notice(forecast_problem ?? noForecast),
    ranking.artists.length > 0
      ? [rankingPanel(ranking, 10, 'half'), risingStarsPanel(ranking, 'half')]
      : quiet('No video names a known artist.'),
  ];
}

function freshness({ now, progress, ranking }: Overview): HTMLElement {
  const { last_fetched_at: fetchedAt, landing_files, silver_is_behind, gold_is_behind } = progress;
  const age = fetchedAt === null ? 0 : Date.parse(now) - Date.parse(fetchedAt);
  const isBehind = landing_files > 0 || silver_is_behind || gold_is_behind;
  return h(
    'ul.facts',
    { id: 'freshness' },
    h('li', {}, 'As of ', h('strong', {}, ranking.as_of)),
    fetchedAt &&
      h(
        age > staleAfterMs ? 'li.warning' : 'li',
        { title: `${clock(fetchedAt)} UTC` },
        'Last fetched ',
        h('strong', {}, ago(age)),
      ),
    h('li', {}, h('strong', {}, plural(ranking.artists.length, 'artist'))),
    isBehind && h('li.warning', {}, withCode('Newer data waits for `pipeline run`')),
  );
}
