import { type Child, h } from '../../../web/browser/dom.ts';
import { ago, clock } from '../../../web/browser/format.ts';
import { language } from '../../../web/browser/language.ts';
import type { Page } from '../../../web/browser/page.ts';
import { notice, quiet, withCode } from '../../../web/browser/widgets.ts';
import type { Overview } from '../api/overview.ts';
import { forecastMessages } from '../messages/forecast.ts';
import { noRanking } from './panels/artist-cells.ts';
import { breakoutsPanel, comebacksPanel, expectedViewsPanel, topFivePanel, trustPanel } from './panels/forecast.ts';
import { rankingPanel, risingStarsPanel } from './ranking.ts';

/** Fetching is meant to be daily, so two days without means that it has stopped. */
const staleAfterMs = 48 * 3_600_000;

const t = forecastMessages[language].page;

export const forecastView: Page<Overview> = {
  title: t.title,
  heading: t.heading,
  lead: t.lead,
  empty: ({ ranking }) => ranking.artists.length === 0 && noRanking(),
  panels: overviewPanels,
};

export function overviewPanels(overview: Overview): Child {
  const { ranking, forecast, forecast_problem, last_days } = overview;
  return [
    freshness(overview),
    forecast
      ? [
          forecast.frozen_notice && notice(forecast.frozen_notice),
          topFivePanel(forecast, last_days),
          forecast.top_five.length > 0 && [
            comebacksPanel(forecast),
            breakoutsPanel(forecast),
            trustPanel(forecast),
            expectedViewsPanel(forecast, last_days),
          ],
        ]
      : notice(forecast_problem ?? t.noForecast),
    ranking.artists.length > 0
      ? [rankingPanel(ranking, 10, 'half'), risingStarsPanel(ranking, 'half')]
      : quiet(t.noArtist),
  ];
}

function freshness({ now, progress, ranking }: Overview): HTMLElement {
  const { last_fetched_at: fetchedAt, landing_files, silver_is_behind, gold_is_behind } = progress;
  const age = fetchedAt === null ? 0 : Date.parse(now) - Date.parse(fetchedAt);
  const isBehind = landing_files > 0 || silver_is_behind || gold_is_behind;
  return h(
    'ul.facts',
    { id: 'freshness' },
    h('li', {}, t.asOf, h('strong', {}, ranking.as_of)),
    fetchedAt &&
      h(
        age > staleAfterMs ? 'li.warning' : 'li',
        { title: `${clock(fetchedAt)} UTC` },
        t.lastFetched,
        h('strong', {}, ago(age)),
      ),
    h('li', {}, h('strong', {}, t.artists(ranking.artists.length))),
    isBehind && h('li.warning', {}, withCode(t.behind)),
  );
}
