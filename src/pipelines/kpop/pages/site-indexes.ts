// The two lists that only the site needs: it has no search box for an act, and no field for a date.
import { hrefTo } from '../../../web/browser/address.ts';
import { type Child, h } from '../../../web/browser/dom.ts';
import { compact } from '../../../web/browser/format.ts';
import { language } from '../../../web/browser/language.ts';
import type { Page, Route } from '../../../web/browser/page.ts';
import { type Column, minor, numberColumn, table } from '../../../web/browser/table.ts';
import { link, panel } from '../../../web/browser/widgets.ts';
import type { ActIndex, ArchiveIndex } from '../api/drawing.ts';
import { pageMessages } from '../messages/pages.ts';
import { siteMessages } from '../messages/site.ts';
import { artistColumn, artistLink, nameOf, videoLink } from './panels/artist-cells.ts';

const t = siteMessages[language].site;
const { artist, columns: labels } = pageMessages[language];

const actsPage: Page<ActIndex> = {
  title: t.acts,
  lead: t.actsLead,
  panels({ rows }) {
    const columns: Column<ActIndex['rows'][number]>[] = [
      artistColumn,
      numberColumn('total_views', labels.totalViews, compact),
      minor(numberColumn('videos', labels.videos)),
      {
        key: 'latest_release',
        label: artist.latest,
        kind: 'prose',
        value: ({ latest }) => latest?.title ?? null,
        show: ({ latest }) => latest && videoLink(latest),
      },
      minor({ key: 'published', label: labels.published, value: ({ latest }) => latest?.published ?? null }),
    ];
    const byName = rows.toSorted((a, b) => nameOf(a.artist).localeCompare(nameOf(b.artist), language));
    return h('section.panel', {}, table({ id: 'acts', columns, rows: byName }));
  },
};

function chartsOf(day: string): Child {
  const charts = {
    [`/?date=${day}&of=videos`]: t.dailyVideos,
    [`/?date=${day}&period=week`]: t.weeklyActs,
    [`/?date=${day}&period=week&of=videos`]: t.weeklyVideos,
  };
  const written = Object.entries(charts).filter(([address]) => hrefTo(address));
  return written.map(([address, label], index) => [index > 0 && ' · ', link(address, label)]);
}

const archivePage: Page<ArchiveIndex> = {
  title: t.archive,
  lead: t.archiveLead,
  panels({ days }) {
    const columns: Column<ArchiveIndex['days'][number]>[] = [
      { key: 'day', label: t.dailyActs, show: ({ day }) => link(`/?date=${day}`, day) },
      {
        key: 'leader',
        label: t.leader,
        name: ({ leader }) => nameOf(leader),
        show: ({ leader }) => h('strong.act', {}, artistLink(leader)),
      },
      minor(numberColumn('views', labels.viewsGained, compact)),
      { key: 'charts', label: t.otherCharts, kind: 'prose', pageOnly: true, show: ({ day }) => chartsOf(day) },
    ];
    const monthName = new Intl.DateTimeFormat(language, { year: 'numeric', month: 'long', timeZone: 'UTC' }).format;
    return [...new Set(days.map(({ day }) => day.slice(0, 7)))].map((id) => {
      const rows = days.filter(({ day }) => day.startsWith(id));
      return panel({ id, title: monthName(Date.parse(id)) }, table({ id, columns, rows }));
    });
  },
};

export const indexRoutes: Pick<Route, 'path' | 'page'>[] = [
  { path: '/acts', page: actsPage },
  { path: '/archive', page: archivePage },
];
