import { navigate, withFilters } from '../../../web/browser/address.ts';
import { seriesColour } from '../../../web/browser/chart.ts';
import { field, options, periodSelect } from '../../../web/browser/controls.ts';
import { type Child, h } from '../../../web/browser/dom.ts';
import { compact, listed, share } from '../../../web/browser/format.ts';
import { type Column, numberColumn, table } from '../../../web/browser/table.ts';
import { view } from '../../../web/browser/view.ts';
import { heading, notice, panel, swatch } from '../../../web/browser/widgets.ts';
import type { ArtistHistory, Comparison } from '../api/artists.ts';
import { chanceWords } from '../forecast/words.ts';
import { namedChoices, nameOf } from './panels/artist-cells.ts';
import { dailyPanel, tierHistoryPanel } from './panels/history.ts';
import * as cells from './panels/artist-cells.ts';

export async function comparePage(): Promise<Child> {
  return [
    heading('Compare', 'Two or more artists side by side.'),
    await view<Comparison>('compare', {
      empty: ({ names }) => names.length === 0 && cells.noRanking(),
      controls,
      panels: ({ artists, unknown }) => [
        unknown.length > 0 && notice(`Not in the ranking: ${listed(unknown)}.`),
        artists.length > 0 && [sideBySide(artists), dailyPanel(artists), tierHistoryPanel(artists, 'full')],
      ],
    }),
  ];
}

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
      'aria-label': `Remove ${nameOf(name)}`,
      disabled: chosen.length === 1,
      onclick: remove,
    };
    return h('button.chip', attributes, swatch(seriesColour(index), nameOf(name)), h('span', {}, '×'));
  });
  return [
    periodSelect(days),
    field('Another artist', others),
    h('button.primary', { id: 'add', type: 'button', disabled: isFull, onclick: add }, 'Add'),
    h('div.chips', {}, chips),
  ];
}

function sideBySide(rows: ArtistHistory[]): HTMLElement {
  const chance = (row: ArtistHistory): number | null => row.prediction?.top_five_chance ?? null;
  const columns: Column<ArtistHistory>[] = [
    { ...cells.artistColumn, show: (row) => swatch(seriesColour(rows.indexOf(row)), cells.artistColumn.show!(row)) },
    cells.tierColumn,
    numberColumn('total_engagement', 'Engagement', compact),
    numberColumn('market_share', 'Share', share),
    numberColumn('total_videos', 'Videos'),
    numberColumn('avg_engagement', 'Per video', compact),
    cells.weekColumn,
    cells.monthColumn,
    cells.momentumColumn,
    {
      key: 'top_five_chance',
      label: 'Top five next',
      kind: 'number',
      value: chance,
      show: (row) => chanceWords(chance(row)) || '–',
    },
  ];
  return panel({ id: 'side-by-side', title: 'Side by side' }, table({ id: 'compare', columns, rows }));
}
