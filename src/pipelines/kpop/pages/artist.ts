import * as Plot from '@observablehq/plot';
import { chart, tip } from '../../../web/browser/chart.ts';
import { input, options, periodSelect } from '../../../web/browser/controls.ts';
import { type Child, h } from '../../../web/browser/dom.ts';
import { clock, compact, growth, percent, plural, share, signed, whole } from '../../../web/browser/format.ts';
import { chartTable, type Column, minor, numberColumn, table } from '../../../web/browser/table.ts';
import { view } from '../../../web/browser/view.ts';
import { figures, heading, link, notice, panel, quiet } from '../../../web/browser/widgets.ts';
import type { ArtistAnswer, ArtistHistory, SlidingWindow, TopVideo, WindowWeek } from '../api/artists.ts';
import { namedChoices, nameOf, noRanking, tierBadge, weekGrowth } from './panels/artist-cells.ts';
import { forecastFigure, reasons } from './panels/forecast.ts';
import { dailyPanel, tierHistoryPanel } from './panels/history.ts';
import { actKindsPanel } from './panels/kinds.ts';
import { titleColumn } from './panels/release.ts';

export async function artistPage(): Promise<Child> {
  return [
    heading('Artist', 'One artist’s days, hours, tiers and videos.'),
    await view<ArtistAnswer>('artist', {
      empty: ({ names }) => names.length === 0 && noRanking(),
      controls: ({ names, unknown, days, as_of }) => [
        input('Find an act', 'name', { list: 'acts', placeholder: 'Any name', value: unknown[0] ?? null }),
        h('datalist', { id: 'acts' }, options(namedChoices(names).map(([, name]) => name))),
        periodSelect(days),
        input('Hourly windows up to', 'until', { type: 'date', max: as_of }),
      ],
      panels,
    }),
  ];
}

function panels({ artist, unknown, names, as_of, tier_notice }: ArtistAnswer): Child {
  if (!artist) return notice(`No artist called “${unknown[0]}” is in the ranking. Try another of its names.`);
  return [
    summaryPanel(artist, `Number ${artist.rank} of ${names.length} as of ${as_of}. `, !tier_notice),
    dailyPanel([artist]),
    actKindsPanel(artist.kinds),
    windowsPanel(artist.windows),
    !tier_notice && tierHistoryPanel([artist], 'half'),
    videosPanel(artist.videos),
  ];
}

function summaryPanel(row: ArtistHistory, standing: string, hasTiers: boolean): HTMLElement {
  const { artist, prediction } = row;
  const note = [standing, link(`/compare?${new URLSearchParams({ name: artist })}`, 'Compare with others')];
  return panel(
    { id: 'summary', title: nameOf(artist), note },
    figures([
      hasTiers
        ? ['Tier', tierBadge(row.tier), `ahead of ${percent(row.percentile)}`]
        : ['Tier', '–', 'too few acts for tiers'],
      ['Engagement', compact(row.total_engagement), `${share(row.market_share)} of all`],
      ['Videos', whole(row.total_videos), `on ${plural(Math.round(row.unique_viewers_est), 'channel')}`],
      row.trend_note
        ? ['7-day growth', 'Unknown', row.trend_note]
        : ['7-day growth', weekGrowth(row), `30 days: ${growth(row.growth_rate_30d)}`],
      ['Momentum', signed(row.momentum), row.momentum === null ? 'needs both rates' : 'points'],
      forecastFigure(prediction),
    ]),
    prediction &&
      prediction.reasons.length > 0 &&
      h(
        'div.why',
        {},
        h('span', {}, `Behind its ${percent(prediction.probabilities?.[0])} chance of Tier 1:`),
        reasons(prediction, 3),
      ),
  );
}

function windowsPanel({ from, until, length, slide, rows }: WindowWeek): HTMLElement {
  const note = `Windows of ${length}, one every ${slide}, from ${from} to ${until} in UTC.`;
  const point = { x: (row: SlidingWindow) => new Date(row.end), y: 'engagement' };
  const title = (row: SlidingWindow): string =>
    `${clock(row.start)} to ${clock(row.end).slice(11)}\n${whole(row.engagement)} from ${plural(row.videos, 'video')}`;
  const columns: Column<SlidingWindow>[] = [
    { key: 'start', label: 'Start', value: (row) => clock(row.start) },
    minor({ key: 'end', label: 'End', value: (row) => clock(row.end) }),
    numberColumn('videos', 'Videos'),
    numberColumn('engagement', 'Engagement'),
  ];
  return panel(
    { id: 'windows', title: 'Hourly windows', note, size: 'half' },
    rows.length === 0
      ? quiet('Nothing was gained in that week.')
      : [
          chart('Engagement in each sliding window of one week', () => ({
            x: { type: 'utc', domain: [new Date(from), new Date(`${until}T24:00Z`)], ticks: 7, label: null },
            y: { label: null, tickFormat: compact, grid: true, ticks: 5, nice: true },
            marks: [
              Plot.ruleX(rows, { ...point, stroke: 'var(--series-1)' }),
              tip(rows, { ...point, title }, Plot.pointerX),
            ],
          })),
          chartTable({ id: 'windows', columns, rows }),
        ],
  );
}

function videosPanel(rows: TopVideo[]): HTMLElement {
  const columns: Column<TopVideo>[] = [
    titleColumn,
    minor({ key: 'channel', label: 'Channel' }),
    minor({ key: 'published', label: 'Published' }),
    minor(numberColumn('views', 'Views', compact)),
    numberColumn('engagement', 'Engagement', compact),
    minor({
      key: 'video_id',
      label: 'Id',
      show: ({ video_id: id }) => link(`/video?${new URLSearchParams({ id })}`, h('code', {}, id)),
    }),
  ];
  return panel({ id: 'top-videos', title: 'Top videos' }, table({ id: 'videos', columns, rows, shown: 10 }));
}
