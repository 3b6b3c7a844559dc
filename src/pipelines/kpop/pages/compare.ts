import { navigate, withFilters } from '../../../web/browser/address.ts';
import { seriesColour } from '../../../web/browser/chart.ts';
import { field, options, periodSelect } from '../../../web/browser/controls.ts';
import { type Child, h } from '../../../web/browser/dom.ts';
import { compact, listed, share } from '../../../web/browser/format.ts';
import { language } from '../../../web/browser/language.ts';
import type { Page } from '../../../web/browser/page.ts';
import { type Column, minor, numberColumn, table } from '../../../web/browser/table.ts';
import { notice, panel, swatch } from '../../../web/browser/widgets.ts';
import type { ArtistHistory, Comparison } from '../api/artists.ts';
import { chanceWords } from '../forecast/words.ts';
import { pageMessages } from '../messages/pages.ts';
import { namedChoices, nameOf } from './panels/artist-cells.ts';
import { dailyPanel, tierHistoryPanel } from './panels/history.ts';
import * as cells from './panels/artist-cells.ts';

const { compare: t, columns: labels } = pageMessages[language];

export const comparePage: Page<Comparison> = {
  title: t.title,
  lead: t.lead,
  empty: ({ names }) => names.length === 0 && cells.noRanking(),
  controls,
  panels: ({ artists, unknown, timezone }) => [
    unknown.length > 0 && notice(t.missing(listed(unknown))),
    artists.length > 0 && [sideBySide(artists), dailyPanel(artists, timezone), tierHistoryPanel(artists, 'full')],
  ],
};

function controls({ names, artists, days, most_artists }: Comparison): Child {
  const chosen = artists.map(({ artist }) => artist);
  const choose = (name: string[]): void => navigate(withFilters({ name }));
  const others = h('select', { id: 'other' }, options(namedChoices(names.filter((name) => !chosen.includes(name)))));
  const add = (): void => choose([...chosen, (others as HTMLSelectElement).value]);
  const isFull = chosen.length >= Math.min(most_artists, names.length);
  const chips = chosen.map((name, index) => {
    const remove = (): void => choose(chosen.toSpliced(index, 1));
    const attributes = {
      type: 'button',
      'aria-label': t.remove(nameOf(name)),
      disabled: chosen.length === 1,
      onclick: remove,
    };
    return h('button.chip', attributes, swatch(seriesColour(index), nameOf(name)), h('span', {}, '×'));
  });
  return [
    periodSelect(days),
    field(t.another, others),
    h('button.primary', { id: 'add', type: 'button', disabled: isFull, onclick: add }, t.add),
    h('div.chips', {}, chips),
  ];
}

function sideBySide(rows: ArtistHistory[]): HTMLElement {
  const chance = (row: ArtistHistory): number | null => row.prediction?.top_five_chance ?? null;
  const columns: Column<ArtistHistory>[] = [
    { ...cells.artistColumn, show: (row) => swatch(seriesColour(rows.indexOf(row)), cells.artistColumn.show!(row)) },
    cells.tierColumn,
    numberColumn('total_engagement', labels.engagement, compact),
    minor<ArtistHistory>(numberColumn('market_share', labels.share, share)),
    minor<ArtistHistory>(numberColumn('total_videos', labels.videos)),
    minor<ArtistHistory>(numberColumn('avg_engagement', labels.perVideo, compact)),
    {
      key: 'views_7d',
      label: t.weekViews,
      kind: 'number',
      value: (row) => row.gained_week.views,
      show: (row) => compact(row.gained_week.views),
    },
    cells.weekColumn,
    minor<ArtistHistory>(cells.monthColumn),
    minor<ArtistHistory>(cells.momentumColumn),
    {
      key: 'top_five_chance',
      label: t.topFive,
      isMinor: true,
      kind: 'number',
      value: chance,
      show: (row) => chanceWords(chance(row)) || '–',
    },
  ];
  return panel({ id: 'side-by-side', title: t.sideBySide }, table({ id: 'compare', columns, rows }));
}
