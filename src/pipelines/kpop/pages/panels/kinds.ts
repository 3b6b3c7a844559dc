import type { Child } from '../../../../web/browser/dom.ts';
import { compact, percent } from '../../../../web/browser/format.ts';
import { language } from '../../../../web/browser/language.ts';
import { type Column, minor, numberColumn, table } from '../../../../web/browser/table.ts';
import { meter, panel } from '../../../../web/browser/widgets.ts';
import type { ActKind } from '../../api/artists.ts';
import type { Ranking, TierKind } from '../../api/ranking.ts';
import { pageMessages } from '../../messages/pages.ts';
import { releaseMessages } from '../../messages/release.ts';
import { tiers } from './artist-cells.ts';

const { artist, ranking, columns: labels, tier: tierName } = pageMessages[language];
const kindLabels = releaseMessages[language].kinds;

export const kindColumn: Column<Pick<ActKind, 'kind'>> = {
  key: 'kind',
  label: labels.kind,
  show: ({ kind }) => kindLabels[kind],
};

export function actKindsPanel(rows: ActKind[]): Child {
  const total = (key: 'views' | 'official_views'): number => rows.reduce((sum, row) => sum + row[key], 0);
  if (total('views') === 0) return null;
  const columns: Column<ActKind>[] = [
    kindColumn,
    minor(numberColumn('videos', labels.videos)),
    minor({
      key: 'views',
      label: labels.views,
      kind: 'bar',
      show: ({ views }) => meter(views / total('views'), compact(views)),
    }),
    numberColumn('official_views', artist.official, compact),
    numberColumn('fan_views', artist.fanUploads, compact),
  ];
  const note = artist.officialShare(percent(total('official_views') / total('views')));
  return panel({ id: 'kinds', title: artist.kinds, note }, table({ id: 'kinds', columns, rows }));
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
      label: tierName(tier),
      kind: 'number',
      value: (row) => cellOf(tier, row)?.median_views ?? null,
      show: (row) => {
        const cell = cellOf(tier, row);
        return cell ? `${compact(cell.median_views)} (${percent(cell.views_share)})` : '–';
      },
    }));
  const rows = [...new Set(kinds.map(({ kind }) => kind))].map((kind) => ({ kind }));
  const note = ranking.kindsNote(top.tier, kindLabels[top.kind]);
  return panel(
    { id: 'tier-kinds', title: ranking.kinds, note },
    table<Row>({ id: 'tier-kinds', columns: [kindColumn, ...columns], rows }),
  );
}
