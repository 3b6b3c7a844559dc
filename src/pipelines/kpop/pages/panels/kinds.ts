import type { Child } from '../../../../web/browser/dom.ts';
import { compact, percent } from '../../../../web/browser/format.ts';
import { type Column, minor, numberColumn, table } from '../../../../web/browser/table.ts';
import { meter, panel } from '../../../../web/browser/widgets.ts';
import type { ActKind } from '../../api/artists.ts';
import type { Ranking, TierKind } from '../../api/ranking.ts';
import { kindLabels, kindWords } from '../../release/words.ts';
import { tiers } from './artist-cells.ts';

const kindColumn: Column<Pick<ActKind, 'kind'>> = { key: 'kind', label: 'Kind', show: ({ kind }) => kindLabels[kind] };

export function actKindsPanel(rows: ActKind[]): Child {
  const total = (key: 'views' | 'official_views'): number => rows.reduce((sum, row) => sum + row[key], 0);
  if (total('views') === 0) return null;
  const columns: Column<ActKind>[] = [
    kindColumn,
    minor(numberColumn('videos', 'Videos')),
    minor({
      key: 'views',
      label: 'Views',
      kind: 'bar',
      show: ({ views }) => meter(views / total('views'), compact(views)),
    }),
    numberColumn('official_views', 'Official', compact),
    numberColumn('fan_views', 'Fan uploads', compact),
  ];
  const note = `Official uploads hold ${percent(total('official_views') / total('views'))} of the act’s ${compact(total('views'))} views. A channel that is not known as official counts as a fan’s.`;
  return panel({ id: 'kinds', title: 'Views by kind', note }, table({ id: 'kinds', columns, rows }));
}

export function tierKindsPanel({ kinds }: Ranking): Child {
  const [top] = kinds;
  if (!top) return null;
  type Row = Pick<TierKind, 'kind'>;
  const cellOf = (tier: number, { kind }: Row): TierKind | undefined =>
    kinds.find((row) => row.tier === tier && row.kind === kind);
  const columns = tiers
    .filter((tier) => kinds.some((row) => row.tier === tier))
    .map((tier): Column<Row> => ({
      key: `tier_${tier}_median_views`,
      label: `Tier ${tier}`,
      kind: 'number',
      value: (row) => cellOf(tier, row)?.median_views ?? null,
      show: (row) => {
        const cell = cellOf(tier, row);
        return cell ? `${compact(cell.median_views)} (${percent(cell.views_share)})` : '–';
      },
    }));
  const rows = [...new Set(kinds.map(({ kind }) => kind))].map((kind) => ({ kind }));
  const note = `The median video’s latest views, and the kind’s share of the tier’s views. In Tier ${top.tier}, ${kindWords(top.kind)} bring the most.`;
  return panel(
    { id: 'tier-kinds', title: 'Which kinds pay', note },
    table<Row>({ id: 'tier-kinds', columns: [kindColumn, ...columns], rows }),
  );
}
