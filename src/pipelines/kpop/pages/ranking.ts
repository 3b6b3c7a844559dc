import { filters } from '../../../web/browser/address.ts';
import { topSelect } from '../../../web/browser/controls.ts';
import { type Child, h } from '../../../web/browser/dom.ts';
import { compact, decimal, growth, percent, plural, share } from '../../../web/browser/format.ts';
import { type Column, minor, numberColumn, table } from '../../../web/browser/table.ts';
import { view } from '../../../web/browser/view.ts';
import { heading, meter, notice, panel, type PanelOptions, quiet } from '../../../web/browser/widgets.ts';
import type { RankedRow, Ranking, TierProfile } from '../api/ranking.ts';
import type { GoldRow } from '../gold/ranking.ts';
import {
  artistColumn,
  momentumColumn,
  monthColumn,
  noRanking,
  tierColour,
  tierColumn,
  weekColumn,
} from './panels/artist-cells.ts';
import { distributionPanels } from './panels/distribution.ts';
import { tierKindsPanel } from './panels/kinds.ts';

const engagementColumn = numberColumn<GoldRow>('total_engagement', 'Engagement', compact);

export function rankingPanel(ranking: Ranking, top: number, size: 'full' | 'half'): HTMLElement {
  const { artists, other, period_days, as_of } = ranking;
  const engagement: Column<RankedRow> = {
    key: 'total_engagement',
    label: 'Engagement',
    kind: 'bar',
    show: ({ total_engagement: total, tier }) =>
      meter(total / artists[0]!.total_engagement, compact(total), tierColour(tier)),
  };
  const details = [
    numberColumn<RankedRow>('market_share', 'Share', share),
    numberColumn<RankedRow>('total_videos', 'Videos'),
    numberColumn<RankedRow>('avg_engagement', 'Per video', compact),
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
  const note = [
    `By ${period_days ? `engagement in the ${plural(period_days, 'day')}` : 'all engagement'} up to ${as_of}.`,
    size === 'full' && other && ` Videos that name no artist hold ${share(other.market_share)} and have no rank.`,
  ];
  return panel(
    { id: 'top-artists', title: `Top ${plural(Math.min(top, artists.length), 'artist')}`, note, size },
    ranking.tier_notice && notice(ranking.tier_notice),
    ranking.notice && notice(ranking.notice),
    table({ id: 'ranking', columns, rows: artists, shown: top }),
  );
}

export function risingStarsPanel({ rising_stars, newcomers, tier_notice }: Ranking, size: PanelOptions['size']): Child {
  if (tier_notice) return null;
  const note = 'In Tier 3 or 4, with 7-day growth above 50% and momentum above 20. A rule, not a forecast.';
  const columns: Column<GoldRow>[] = [artistColumn, tierColumn, weekColumn, minor(momentumColumn)];
  if (size === 'full') columns.push(minor(monthColumn), minor(engagementColumn));
  const unjudged = [artistColumn, tierColumn, weekColumn, minor(engagementColumn)];
  return panel(
    { id: 'rising-stars', title: 'Rising stars', note, size },
    rising_stars.length > 0
      ? table({
          id: 'rising-stars',
          columns,
          rows: rising_stars,
          shown: size === 'half' && newcomers.length > 0 ? 5 : 10,
        })
      : quiet('No artist meets the rule at present.'),
    newcomers.length > 0 && [
      h('h3', {}, 'Also rising, with too little history for a momentum'),
      table<GoldRow>({ id: 'newcomers', columns: unjudged, rows: newcomers, shown: rising_stars.length > 0 ? 3 : 7 }),
    ],
  );
}

export function tierProfilesPanel(ranking: Ranking): Child {
  const { profiles, tier_notice } = ranking;
  if (profiles.length === 0 || tier_notice) return null;
  const columns: Column<TierProfile>[] = [
    tierColumn,
    numberColumn('artists', 'Artists'),
    numberColumn('mean_videos', 'Mean videos', decimal),
    numberColumn('mean_per_video', 'Mean per video', compact),
    numberColumn('median_engagement', 'Median engagement', compact),
    numberColumn('median_channels', 'Median channels', decimal),
    numberColumn('median_growth_7d', 'Median 7 days', growth),
    numberColumn('rising_share', 'Rising', percent),
    numberColumn('market_share', 'Share', share),
  ];
  const { tier, mean_videos, mean_per_video } = profiles[0]!;
  const note = `An artist in Tier ${tier} has on average ${plural(Math.round(mean_videos), 'video')}, with an engagement of ${compact(mean_per_video)} each.`;
  return [
    panel(
      { id: 'tier-profiles', title: 'What each tier has in common', note },
      table({ id: 'tiers', columns, rows: profiles }),
    ),
    tierKindsPanel(ranking),
  ];
}

const top = (): number => Math.max(0, Math.floor(Number(filters().get('top')))) || 10;

export async function rankingPage(): Promise<Child> {
  return [
    heading('Ranking', 'Who leads today, and what it takes to reach each tier.'),
    await view<Ranking>('ranking', {
      empty: ({ artists }) => artists.length === 0 && noRanking(),
      controls: () => topSelect(top()),
      panels: (ranking) => [
        rankingPanel(ranking, top(), 'full'),
        !ranking.tier_notice && distributionPanels(ranking),
        tierProfilesPanel(ranking),
      ],
    }),
  ];
}
