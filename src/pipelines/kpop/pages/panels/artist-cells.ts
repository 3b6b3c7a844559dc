import { type Child, h } from '../../../../web/browser/dom.ts';
import { growth, signed } from '../../../../web/browser/format.ts';
import { language } from '../../../../web/browser/language.ts';
import { type Column, numberColumn } from '../../../../web/browser/table.ts';
import { emptyPage, legend, link } from '../../../../web/browser/widgets.ts';
import type { GoldRow } from '../../gold/ranking.ts';
import { pageMessages } from '../../messages/pages.ts';

const t = pageMessages[language];

// Answers and addresses hold the acts' keys. People see their names.
let names = new Map<string, string>();

export function setNames(byKey: Record<string, string>): void {
  names = new Map(Object.entries(byKey));
}

export const nameOf = (artist: string): string => names.get(artist) ?? artist;

/** Keys with their names, in order of name. */
export function namedChoices(artists: readonly string[]): [key: string, name: string][] {
  return artists.map((key): [string, string] => [key, nameOf(key)]).sort((a, b) => a[1].localeCompare(b[1], language));
}

// How an artist, a tier and a trend look, wherever they appear. None relies on colour alone.

export const tiers = [1, 2, 3, 4];
export const tierColour = (tier: number): string => `var(--tier-${tier})`;
export const tierBadge = (tier: number): HTMLElement => h(`span.tier.tier-${tier}`, {}, t.tier(tier));
export const tierLegend = (): HTMLElement => legend(tiers.map((tier) => [tierColour(tier), t.tier(tier)]));

export function artistLink(artist: string): Child {
  return link(`/artist?${new URLSearchParams({ name: artist })}`, nameOf(artist));
}

export function videoLink({ video_id: id, title }: { video_id: string; title: string | null }): Child {
  return link(`/video?${new URLSearchParams({ id })}`, title ?? id);
}

const trendMarks = { RISING: '▲', STEADY: '●', FALLING: '▼', UNKNOWN: '?' };

function trend({ trend_direction: direction }: GoldRow, text: string): HTMLElement {
  const mark = h(`span.mark.${direction.toLowerCase()}`, { 'aria-hidden': 'true' }, trendMarks[direction]);
  return h('span.trend', {}, text, mark);
}

/** The 7-day rate with its mark, or what stands in for a rate that there is not. */
export function weekGrowth(row: GoldRow): HTMLElement {
  if (row.trend_direction === 'UNKNOWN') return h('span.trend.unknown', {}, row.trend_note ?? t.trends.UNKNOWN);
  return trend(row, row.growth_rate_7d === null ? t.isNew : growth(row.growth_rate_7d));
}

export const artistColumn: Column<{ artist: string }> = {
  key: 'artist',
  label: t.columns.artist,
  name: ({ artist }) => nameOf(artist),
  show: ({ artist }) => h('strong.act', {}, artistLink(artist)),
};
export const tierColumn: Column<{ tier: number }> = {
  key: 'tier',
  label: t.columns.tier,
  show: ({ tier }) => tierBadge(tier),
};
export const weekColumn: Column<GoldRow> = {
  key: 'growth_rate_7d',
  label: t.columns.week,
  kind: 'number',
  show: weekGrowth,
};
export const catalogueColumn = numberColumn<GoldRow>('catalogue_growth_7d', t.columns.catalogue, growth);
export const monthColumn = numberColumn<GoldRow>('growth_rate_30d', t.columns.month, growth);
export const momentumColumn = numberColumn<GoldRow>('momentum', t.columns.momentum, signed);

export const noRanking = (): HTMLElement => emptyPage(t.noRanking, 'run --from videos.csv', 'kpop');
export const noVideos = (): HTMLElement => emptyPage(t.noVideos, 'run --from videos.csv', 'kpop');
