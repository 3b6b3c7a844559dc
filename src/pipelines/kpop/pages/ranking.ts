import { filters } from '../../../web/browser/address.ts';
import { topSelect } from '../../../web/browser/controls.ts';
import { type Child, h } from '../../../web/browser/dom.ts';
import { compact, decimal, growth, percent, share } from '../../../web/browser/format.ts';
import { language } from '../../../web/browser/language.ts';
import type { Page } from '../../../web/browser/page.ts';
import { type Column, minor, numberColumn, table } from '../../../web/browser/table.ts';
import { meter, notice, panel, type PanelOptions, quiet } from '../../../web/browser/widgets.ts';
import type { RankedRow, Ranking, TierProfile } from '../api/ranking.ts';
import type { GoldRow } from '../gold/ranking.ts';
import { pageMessages } from '../messages/pages.ts';
import {
  artistColumn,
  catalogueColumn,
  momentumColumn,
  monthColumn,
  noRanking,
  tierColour,
  tierColumn,
  weekColumn,
} from './panels/artist-cells.ts';
import { distributionPanels } from './panels/distribution.ts';
import { tierKindsPanel } from './panels/kinds.ts';

const { ranking: t, columns: labels } = pageMessages[language];

const engagementColumn = numberColumn<GoldRow>('total_engagement', labels.engagement, compact);

export const trendNotices = (ranking: Ranking): Child =>
  [ranking.notice, ranking.frozen_notice, ranking.counting_notice].map((text) => text && notice(text));

export function rankingPanel(ranking: Ranking, top: number, size: 'full' | 'half'): HTMLElement {
  const { artists, other, period_days, as_of } = ranking;
  const engagement: Column<RankedRow> = {
    key: 'total_engagement',
    label: labels.engagement,
    kind: 'bar',
    show: ({ total_engagement: total, tier }) =>
      meter(total / artists[0]!.total_engagement, compact(total), tierColour(tier)),
  };
  const details = [
    numberColumn<RankedRow>('market_share', labels.share, share),
    numberColumn<RankedRow>('total_videos', labels.videos),
    numberColumn<RankedRow>('avg_engagement', labels.perVideo, compact),
    weekColumn,
    monthColumn,
  ];
  const columns: Column<RankedRow>[] = [
    { key: 'rank', label: '#' },
    artistColumn,
    ...(ranking.tier_notice ? [] : [tierColumn]),
    engagement,
  ];
  if (size === 'full') columns.push(...details.map(minor<RankedRow>));
  const note = [t.basis(period_days, as_of!), size === 'full' && other && t.unnamed(share(other.market_share))];
  return panel(
    { id: 'top-artists', title: t.panel, note, size },
    ranking.tier_notice && notice(ranking.tier_notice),
    trendNotices(ranking),
    table({ id: 'ranking', columns, rows: artists, shown: top }),
  );
}

export function risingStarsPanel(ranking: Ranking, size: PanelOptions['size']): Child {
  const { rising_stars, newcomers, uploaders, tier_notice } = ranking;
  if (tier_notice) return null;
  const columns: Column<GoldRow>[] = [artistColumn, tierColumn, weekColumn, minor(momentumColumn)];
  if (size === 'full') columns.push(minor(monthColumn), minor(engagementColumn));
  const unjudged = [artistColumn, tierColumn, weekColumn, minor(engagementColumn)];
  return panel(
    { id: 'rising-stars', title: t.risingStars, note: t.risingRule, size },
    rising_stars.length > 0
      ? table({
          id: 'rising-stars',
          columns,
          rows: rising_stars,
          shown: size === 'half' && newcomers.length > 0 ? 5 : 10,
        })
      : quiet(t.noRisingStar),
    uploaders.length > 0 && [
      h('h3', {}, t.uploaders),
      table<GoldRow>({
        id: 'uploaders',
        columns: [artistColumn, weekColumn, catalogueColumn],
        rows: uploaders,
        shown: 5,
      }),
    ],
    newcomers.length > 0 && [
      h('h3', {}, t.newcomers),
      table<GoldRow>({ id: 'newcomers', columns: unjudged, rows: newcomers, shown: rising_stars.length > 0 ? 3 : 7 }),
    ],
  );
}

export function tierProfilesPanel(ranking: Ranking): Child {
  const { profiles, tier_notice } = ranking;
  if (profiles.length === 0 || tier_notice) return null;
  const columns: Column<TierProfile>[] = [
    tierColumn,
    numberColumn('artists', labels.artists),
    numberColumn('mean_videos', t.meanVideos, decimal),
    numberColumn('mean_per_video', t.meanPerVideo, compact),
    numberColumn('median_engagement', t.medianEngagement, compact),
    numberColumn('median_channels', t.medianChannels, decimal),
    numberColumn('median_growth_7d', t.medianWeek, growth),
    numberColumn('rising_share', t.rising, percent),
    numberColumn('market_share', labels.share, share),
  ];
  const { tier, mean_videos, mean_per_video } = profiles[0]!;
  const note = t.profile(tier, Math.round(mean_videos), compact(mean_per_video));
  return [
    panel({ id: 'tier-profiles', title: t.profiles, note }, table({ id: 'tiers', columns, rows: profiles })),
    tierKindsPanel(ranking),
  ];
}

const top = (): number => Math.max(0, Math.floor(Number(filters().get('top')))) || 10;

export const rankingPage: Page<Ranking> = {
  title: t.title,
  lead: t.lead,
  empty: ({ artists }) => artists.length === 0 && noRanking(),
  controls: () => topSelect(top()),
  panels: (ranking) => [
    rankingPanel(ranking, top(), 'full'),
    !ranking.tier_notice && distributionPanels(ranking),
    tierProfilesPanel(ranking),
  ],
};
