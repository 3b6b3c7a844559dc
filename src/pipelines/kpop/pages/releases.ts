import { h } from '../../../web/browser/dom.ts';
import { compact } from '../../../web/browser/format.ts';
import { language } from '../../../web/browser/language.ts';
import type { Page } from '../../../web/browser/page.ts';
import { type Column, minor, numberColumn, table } from '../../../web/browser/table.ts';
import { emptyPage, notice, panel, quiet } from '../../../web/browser/widgets.ts';
import type { Releases } from '../api/releases.ts';
import type { NearMilestone, RecentRelease } from '../release/board.ts';
import type { Row } from '../release/release.ts';
import { wordsIn } from '../release/words.ts';
import { artistColumn, artistLink } from './panels/artist-cells.ts';
import { markColumns, publishedColumn, titleColumn } from './panels/release.ts';

const words = wordsIn(language);
const { t } = words;

export const releasesView: Page<Releases> = {
  title: t.page.title,
  lead: t.page.lead,
  empty: ({ as_of }) => as_of === null && emptyPage(t.page.empty, 'run --from videos.csv', 'kpop'),
  panels: (answer) => [
    answer.premieres.length > 0 && premieresPanel(answer),
    recentPanel(answer),
    answer.forecast_problem ? notice(answer.forecast_problem) : [comebacksPanel(answer), milestonesPanel(answer)],
  ],
};

function premieresPanel({ premieres, timezone }: Releases): HTMLElement {
  const columns: Column<Row>[] = [
    { key: 'due_at', label: t.columns.due, show: (row) => words.due(row, timezone) },
    minor(artistColumn),
    titleColumn,
  ];
  return panel(
    { id: 'premieres', title: t.premieres, note: t.page.premieresNote(timezone) },
    table({ id: 'premieres', columns, rows: premieres, shown: 10 }),
  );
}

function recentPanel({ recent, recent_days, as_of, timezone }: Releases): HTMLElement {
  const columns: Column<RecentRelease>[] = [
    minor(artistColumn),
    titleColumn,
    publishedColumn(timezone),
    ...markColumns.slice(0, 2),
    numberColumn('views', t.columns.views, compact),
    {
      key: 'times_usual',
      label: t.columns.ofUsual,
      kind: 'number',
      value: ({ comparison }) => comparison?.times_usual ?? null,
      show: ({ comparison: at, kind }) => {
        if (!at || at.times_usual === null) return '–';
        const times = words.times(at.times_usual);
        const [views, usual] = [compact(at.views), compact(at.usual_views)];
        return h(
          'strong',
          { title: t.againstUsual(words.age(at.age_days), views, times, usual, at.usual_of, kind) },
          times,
        );
      },
    },
  ];
  return panel(
    { id: 'recent', title: t.page.recent, note: `${t.page.recentNote(recent_days, as_of!)} ${t.marksNote}` },
    recent.length > 0 ? table({ id: 'recent', columns, rows: recent, shown: 10 }) : quiet(t.none),
  );
}

function comebacksPanel({ comebacks }: Releases): HTMLElement {
  return panel(
    { id: 'comebacks', title: t.page.comebacks, note: t.page.comebacksNote, size: 'third' },
    comebacks.length === 0 && quiet(t.none),
    comebacks.map(({ artist, teaser_day, teaser_views }) =>
      h(
        'p',
        {},
        h('strong', {}, artistLink(artist)),
        `: ${t.page.teaser(teaser_day!, teaser_views ? compact(teaser_views) : null)}`,
      ),
    ),
  );
}

function milestonesPanel({ milestones, near_days }: Releases): HTMLElement {
  const columns: Column<NearMilestone>[] = [
    titleColumn,
    minor(numberColumn('views', t.columns.views)),
    {
      key: 'milestone',
      label: t.columns.next,
      kind: 'number',
      value: (row) => row.milestone.views,
      show: (row) => compact(row.milestone.views),
    },
    { key: 'expected_day', label: t.columns.expected, value: (row) => row.milestone.expected_day },
  ];
  return panel(
    { id: 'milestones', title: t.page.milestones, note: t.page.milestonesNote(near_days), size: 'two-thirds' },
    milestones.length > 0 ? table({ id: 'milestones', columns, rows: milestones, shown: 10 }) : quiet(t.none),
  );
}
