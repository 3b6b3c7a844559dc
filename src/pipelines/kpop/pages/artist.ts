import * as Plot from '@observablehq/plot';
import { filters, hrefTo } from '../../../web/browser/address.ts';
import { chart, dayAxis, tip } from '../../../web/browser/chart.ts';
import { input, options, periodSelect } from '../../../web/browser/controls.ts';
import { type Child, h, isInteractive } from '../../../web/browser/dom.ts';
import { clock, compact, growth, percent, share, signed, whole } from '../../../web/browser/format.ts';
import { language } from '../../../web/browser/language.ts';
import type { Page } from '../../../web/browser/page.ts';
import { chartTable, type Column, minor, numberColumn, table } from '../../../web/browser/table.ts';
import { figures, link, notice, panel, quiet, withWholeDates } from '../../../web/browser/widgets.ts';
import type { ActVideo, ArtistAnswer, ArtistProfile, Gain } from '../api/artists.ts';
import type { SlidingWindow, WindowWeek } from '../api/history.ts';
import { pageMessages } from '../messages/pages.ts';
import { namedChoices, nameOf, noRanking, tierBadge, videoLink, weekGrowth } from './panels/artist-cells.ts';
import { forecastFigure, reasons } from './panels/forecast.ts';
import { dailyPanel, tierHistoryPanel } from './panels/history.ts';
import { actKindsPanel, kindColumn } from './panels/kinds.ts';

const { artist: t, columns: labels } = pageMessages[language];

type Figure = Parameters<typeof figures>[0][number];

export const artistPage: Page<ArtistAnswer> = {
  title: t.title,
  lead: t.lead,
  empty: ({ names }) => names.length === 0 && noRanking(),
  controls: ({ names, days, as_of }) =>
    isInteractive && [
      input(t.find, 'name', { list: 'acts', placeholder: t.anyName, value: nameOf(filters().get('name') ?? '') }),
      h('datalist', { id: 'acts' }, options(namedChoices(names).map(([, name]) => name))),
      periodSelect(days),
      input(t.windowsUntil, 'until', { type: 'date', max: as_of }),
    ],
  panels(answer) {
    const { artist, tier_notice, timezone } = answer;
    if (!artist) return notice(whyMissing(answer));
    return [
      summaryPanel(artist, answer),
      dailyPanel([artist], timezone),
      videosPanel(artist.videos),
      actKindsPanel(artist.kinds),
      artist.windows && windowsPanel(artist.windows),
      !tier_notice && artist.tiers.length > 0 && tierHistoryPanel([artist], 'half'),
    ];
  },
  preview({ artist, chart_day: day }) {
    if (!artist) return undefined;
    const [title, { views, rank }] = [nameOf(artist.artist), artist.gained_day];
    return {
      title,
      description: day && rank ? t.preview(title, day, compact(views), rank) : t.previewUnmeasured(title),
    };
  },
};

function whyMissing({ unknown, unranked }: ArtistAnswer): string {
  if (!unranked) return t.unknown(unknown[0]!);
  const name = nameOf(unranked.artist);
  return unranked.has_videos ? t.notRanked(name) : t.notCollected(name, unranked.artist);
}

function gainFigure(label: string, { views, rank, is_partial }: Gain): Figure {
  return [label, whole(views), rank === null ? t.notMeasured : t.place(rank, is_partial)];
}

function summaryPanel(act: ArtistProfile, answer: ArtistAnswer): HTMLElement {
  const { artist, prediction, subscribers, latest, type, debut, label } = act;
  const comparison = `/compare?${new URLSearchParams({ name: artist })}`;
  const facts = [
    type && t.types[type],
    debut && t.debut(debut),
    label,
    hrefTo(comparison) && link(comparison, t.compare),
  ];
  const note = facts.filter(Boolean).map((fact, index) => [index > 0 && ' · ', fact]);
  const subscribed: Figure[] = subscribers === null ? [] : [[t.subscribers, compact(subscribers), t.rounded]];
  return panel(
    { id: 'summary', title: nameOf(artist), note: note.length > 0 && note },
    figures([
      gainFigure(answer.chart_day ? t.gainedOn(answer.chart_day) : labels.viewsGained, act.gained_day),
      gainFigure(t.gainedInWeek, act.gained_week),
      [labels.totalViews, compact(act.total_views)],
      ...subscribed,
      ...(prediction === undefined ? [] : [forecastFigure(prediction)]),
    ]),
    latest &&
      h(
        'p.latest',
        { id: 'latest' },
        h('span.note', {}, latest.kind === 'mv' ? t.latest : t.latestUpload),
        h('strong', {}, releaseLink(latest)),
        h('span.note', {}, [latest.published, t.viewCount(compact(latest.views))].filter(Boolean).join(' · ')),
      ),
    h('h3', {}, withWholeDates(t.standing(act.rank, answer.names.length, answer.as_of!))),
    standingFigures(act, !answer.tier_notice),
    prediction &&
      prediction.reasons.length > 0 &&
      h('div.why', {}, h('span', {}, t.behindChance(percent(prediction.probabilities?.[0]))), reasons(prediction, 3)),
  );
}

/** The site has no page for the releases of the smaller acts. */
function releaseLink(video: ActVideo): Child {
  const { video_id: id, title, is_generated } = video;
  if (hrefTo(`/video?${new URLSearchParams({ id })}`) || is_generated || !/^[\w-]{11}$/.test(id))
    return videoLink(video);
  return h('a', { href: `https://www.youtube.com/watch?v=${id}`, rel: 'noreferrer' }, title ?? id);
}

function standingFigures(act: ArtistProfile, hasTiers: boolean): HTMLElement {
  return figures([
    hasTiers
      ? [labels.tier, tierBadge(act.tier), t.aheadOf(percent(act.percentile))]
      : [labels.tier, '–', t.tooFewForTiers],
    [labels.engagement, compact(act.total_engagement), t.ofAll(share(act.market_share))],
    [labels.videos, whole(act.total_videos), t.onChannels(Math.round(act.unique_viewers_est))],
    act.trend_note
      ? [t.weekGrowth, t.unknownGrowth, act.trend_note]
      : [
          t.weekGrowth,
          weekGrowth(act),
          act.trend_driver === 'new videos' ? t.fromNewVideos : `${labels.month}: ${growth(act.growth_rate_30d)}`,
        ],
    [labels.momentum, signed(act.momentum), act.momentum === null ? t.needsBothRates : t.points],
  ]);
}

function windowsPanel({ from, until, length, slide, rows }: WindowWeek): HTMLElement {
  const note = t.windowsNote(length, slide, from, until);
  const point = { x: (row: SlidingWindow) => new Date(row.end), y: 'engagement' };
  const title = (row: SlidingWindow): string =>
    `${clock(row.start)}–${clock(row.end).slice(11)}\n${t.window(whole(row.engagement), row.videos)}`;
  const columns: Column<SlidingWindow>[] = [
    { key: 'start', label: t.start, value: (row) => clock(row.start) },
    minor({ key: 'end', label: t.end, value: (row) => clock(row.end) }),
    numberColumn('videos', labels.videos),
    numberColumn('engagement', labels.engagement),
  ];
  return panel(
    { id: 'windows', title: t.windows, note, size: 'half' },
    rows.length === 0
      ? quiet(t.emptyWeek)
      : [
          chart(note, (width) => ({
            x: { ...dayAxis([from, until], width), domain: [new Date(from), new Date(`${until}T24:00Z`)] },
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

function videosPanel(videos: ActVideo[]): HTMLElement {
  const rows = videos.toSorted((a, b) => (b.published ?? '').localeCompare(a.published ?? ''));
  const columns: Column<ActVideo>[] = [
    { key: 'title', label: labels.title, kind: 'prose', show: videoLink },
    minor(kindColumn),
    { key: 'channel', label: labels.channel, csvOnly: true },
    { key: 'published', label: labels.published },
    numberColumn('views', labels.views, compact),
    minor(numberColumn('engagement', labels.engagement, compact)),
    { key: 'video_id', label: labels.id, csvOnly: true },
  ];
  const search = (row: ActVideo): string =>
    [row.title, row.channel, row.published, row.video_id, kindColumn.show!(row)].join(' ');
  return panel(
    { id: 'top-videos', title: t.allVideos, note: t.newestFirst },
    table({ id: 'videos', columns, rows, shown: 10, search }),
  );
}
