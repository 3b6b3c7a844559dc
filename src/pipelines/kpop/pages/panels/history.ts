// One or several artists over time.
import * as Plot from '@observablehq/plot';
import { chart, dayAxis, seriesColour, tip } from '../../../../web/browser/chart.ts';
import type { Child } from '../../../../web/browser/dom.ts';
import { compact, percent, whole } from '../../../../web/browser/format.ts';
import { chartTable, numberColumn } from '../../../../web/browser/table.ts';
import { legend, panel, type PanelOptions, quiet } from '../../../../web/browser/widgets.ts';
import type { ArtistHistory } from '../../api/artists.ts';
import { artistColumn, nameOf, tiers } from './artist-cells.ts';

const dayAndArtist = [{ key: 'day', label: 'Day' }, artistColumn];

const dateOf = ({ day }: { day: string }): Date => new Date(day);

function artistLegend(artists: ArtistHistory[]): Child {
  return artists.length > 1 && legend(artists.map(({ artist }, index) => [seriesColour(index), nameOf(artist)]));
}

export function dailyPanel(artists: ArtistHistory[]): HTMLElement {
  const rows = artists.flatMap(({ artist, daily }, index) => daily.map((day) => ({ artist, index, ...day })));
  const days = artists[0]!.daily.map(({ day }) => day);
  const point = { x: dateOf, y: 'engagement' };
  const measured = rows.filter(({ engagement }) => engagement !== null);
  // A line needs two points, so a day between two gaps would not show.
  const isolated = measured.filter(({ index, day }) => {
    const { daily } = artists[index]!;
    const at = days.indexOf(day);
    return (daily[at - 1]?.engagement ?? daily[at + 1]?.engagement ?? null) === null;
  });
  const note =
    'What the followed videos gained, spread over the time between two fetches. A gap is a day that was not measured. Days are UTC.';
  return panel(
    { id: 'daily', title: 'Daily engagement', note },
    artistLegend(artists),
    measured.length === 0
      ? quiet('Nothing was measured in this period.')
      : chart('Engagement on each day', (width) => ({
          x: { ...dayAxis(days, width), domain: [new Date(days[0]!), new Date(days.at(-1)!)] },
          y: { label: null, tickFormat: compact, grid: true, ticks: 5, zero: true, nice: true },
          marks: [
            artists.length === 1 && Plot.areaY(rows, { ...point, fill: seriesColour(0), fillOpacity: 0.12 }),
            Plot.lineY(rows, { ...point, z: 'artist', stroke: ({ index }) => seriesColour(index), strokeWidth: 1.75 }),
            Plot.dot(isolated, { ...point, fill: ({ index }) => seriesColour(index), r: 2.5 }),
            tip(
              measured,
              { ...point, title: (row) => `${nameOf(row.artist)}, ${row.day}\n${whole(row.engagement)}` },
              artists.length === 1 ? Plot.pointerX : Plot.pointer,
            ),
          ].map((mark) => mark || null),
        })),
    chartTable<(typeof rows)[number]>({
      id: 'daily',
      rows,
      columns: [...dayAndArtist, numberColumn('engagement', 'Engagement')],
    }),
  );
}

export function tierHistoryPanel(artists: ArtistHistory[], size: PanelOptions['size']): HTMLElement {
  const rows = artists.flatMap(({ artist, tiers }, index) => tiers.map((day) => ({ artist, index, ...day })));
  const days = rows.map(({ day }) => day).sort();
  // Artists of one tier would hide each other, so each runs a little apart.
  const lane = ({ tier, index }: (typeof rows)[number]): number => tier + (index - (artists.length - 1) / 2) * 0.09;
  const colour = ({ index }: { index: number }): string => seriesColour(index);
  const point = { x: dateOf, y: lane };
  return panel(
    { id: 'tier-history', title: 'Tier history', note: 'By all engagement known on each day of fetching.', size },
    artistLegend(artists),
    chart('The tier on each day', (width) => ({
      x: dayAxis(days, width),
      y: { domain: [4.4, 0.6], ticks: tiers, tickFormat: (tier) => `Tier ${tier}`, label: null, grid: true },
      marks: [
        Plot.line(rows, { ...point, z: 'artist', stroke: colour, curve: 'step-after', strokeWidth: 2.25 }),
        Plot.dot(rows, Plot.selectLast({ ...point, z: 'artist', fill: colour, r: 3.5 })),
        tip(rows, {
          ...point,
          title: (row) => `${nameOf(row.artist)}, ${row.day}\nTier ${row.tier}, ahead of ${percent(row.percentile)}`,
        }),
      ],
    })),
    chartTable<(typeof rows)[number]>({
      id: 'tier-history',
      rows,
      columns: [...dayAndArtist, numberColumn('tier', 'Tier'), numberColumn('percentile', 'Percentile', percent)],
    }),
  );
}
