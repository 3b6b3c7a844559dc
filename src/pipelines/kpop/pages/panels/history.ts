// One or several artists over time.
import * as Plot from '@observablehq/plot';
import { chart, dayAxis, seriesColour, tip } from '../../../../web/browser/chart.ts';
import type { Child } from '../../../../web/browser/dom.ts';
import { compact, percent, whole } from '../../../../web/browser/format.ts';
import { language } from '../../../../web/browser/language.ts';
import { chartTable, numberColumn } from '../../../../web/browser/table.ts';
import { legend, panel, type PanelOptions, quiet } from '../../../../web/browser/widgets.ts';
import type { ArtistHistory } from '../../api/artists.ts';
import { pageMessages } from '../../messages/pages.ts';
import { artistColumn, nameOf, tiers } from './artist-cells.ts';

const { history: t, columns: labels, tier: tierName } = pageMessages[language];
const { aheadOf } = pageMessages[language].artist;

const dayAndArtist = [{ key: 'day', label: labels.day }, artistColumn];

const dateOf = ({ day }: { day: string }): Date => new Date(day);

function artistLegend(artists: ArtistHistory[]): Child {
  return artists.length > 1 && legend(artists.map(({ artist }, index) => [seriesColour(index), nameOf(artist)]));
}

export function dailyPanel(artists: ArtistHistory[], timezone: string): HTMLElement {
  const rows = artists.flatMap(({ artist, daily }, index) => daily.map((day) => ({ artist, index, ...day })));
  type Row = (typeof rows)[number];
  const days = artists[0]!.daily.map(({ day }) => day);
  // A lake of single events has engagement, but no views.
  const y =
    rows.some(({ views }) => views !== null) || rows.every(({ engagement }) => !engagement) ? 'views' : 'engagement';
  const point = { x: dateOf, y };
  const measured = rows.filter((row) => row[y] !== null);
  // A line needs two points, so a day between two gaps would not show.
  const isolated = measured.filter(({ index, day }) => {
    const { daily } = artists[index]!;
    const at = days.indexOf(day);
    return (daily[at - 1]?.[y] ?? daily[at + 1]?.[y] ?? null) === null;
  });
  return panel(
    { id: 'daily', title: t[y], note: t.note(timezone) },
    artistLegend(artists),
    measured.length === 0
      ? quiet(t.nothing)
      : chart(t[y], (width) => ({
          x: { ...dayAxis(days, width), domain: [new Date(days[0]!), new Date(days.at(-1)!)] },
          y: { label: null, tickFormat: compact, grid: true, ticks: 5, zero: true, nice: true },
          marks: [
            artists.length === 1 && Plot.areaY(rows, { ...point, fill: seriesColour(0), fillOpacity: 0.12 }),
            Plot.lineY(rows, { ...point, z: 'artist', stroke: ({ index }) => seriesColour(index), strokeWidth: 1.75 }),
            Plot.dot(isolated, { ...point, fill: ({ index }) => seriesColour(index), r: 2.5 }),
            tip(
              measured,
              { ...point, title: (row) => `${nameOf(row.artist)}, ${row.day}\n${whole(row[y])}` },
              artists.length === 1 ? Plot.pointerX : Plot.pointer,
            ),
          ].map((mark) => mark || null),
        })),
    chartTable<(typeof rows)[number]>({
      id: 'daily',
      rows,
      columns: [
        ...dayAndArtist,
        ...(rows.some(({ engagement }) => engagement !== null)
          ? [numberColumn<Row>('engagement', labels.engagement)]
          : []),
        numberColumn('views', labels.viewsGained),
      ],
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
    { id: 'tier-history', title: t.tiers, note: t.tiersNote, size },
    artistLegend(artists),
    chart(t.tiers, (width) => ({
      x: dayAxis(days, width),
      y: { domain: [4.4, 0.6], ticks: tiers, tickFormat: tierName, label: null, grid: true },
      marks: [
        Plot.line(rows, { ...point, z: 'artist', stroke: colour, curve: 'step-after', strokeWidth: 2.25 }),
        Plot.dot(rows, Plot.selectLast({ ...point, z: 'artist', fill: colour, r: 3.5 })),
        tip(rows, {
          ...point,
          title: (row) =>
            `${nameOf(row.artist)}, ${row.day}\n${tierName(row.tier)}, ${aheadOf(percent(row.percentile))}`,
        }),
      ],
    })),
    chartTable<(typeof rows)[number]>({
      id: 'tier-history',
      rows,
      columns: [
        ...dayAndArtist,
        numberColumn('tier', labels.tier),
        numberColumn('percentile', labels.percentile, percent),
      ],
    }),
  );
}
