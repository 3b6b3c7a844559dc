import { type Child, h } from '../../../web/browser/dom.ts';
import { compact, plural } from '../../../web/browser/format.ts';
import { type Column, minor, numberColumn, table } from '../../../web/browser/table.ts';
import { view } from '../../../web/browser/view.ts';
import { emptyPage, heading, notice, panel, quiet } from '../../../web/browser/widgets.ts';
import type { Releases } from '../api/releases.ts';
import { comebackWords } from '../forecast/words.ts';
import type { NearMilestone, RecentRelease } from '../release/board.ts';
import { ageWords, timesWords } from '../release/words.ts';
import { artistColumn, artistLink } from './panels/artist-cells.ts';
import { markColumns, marksNote, publishedColumn, titleColumn } from './panels/release.ts';

export async function releasesPage(): Promise<Child> {
  return [
    heading(
      'Releases',
      'New MVs against each act’s usual level, comebacks that are due, and milestones that are near.',
    ),
    await view<Releases>('releases', {
      empty: ({ as_of }) => as_of === null && emptyPage('No video is collected yet', 'run --from videos.csv', 'kpop'),
      panels: (answer) => [
        recentPanel(answer),
        answer.forecast_problem ? notice(answer.forecast_problem) : [comebacksPanel(answer), milestonesPanel(answer)],
      ],
    }),
  ];
}

function recentPanel({ recent, recent_days, as_of }: Releases): HTMLElement {
  const columns: Column<RecentRelease>[] = [
    minor(artistColumn),
    titleColumn,
    publishedColumn,
    ...markColumns.slice(0, 2),
    numberColumn('views', 'Views', compact),
    {
      key: 'times_usual',
      label: 'Of usual',
      kind: 'number',
      value: ({ comparison }) => comparison?.times_usual ?? null,
      show: ({ comparison: at }) => {
        if (!at || at.times_usual === null) return '–';
        const title = `At ${ageWords(at.age_days)}: ${compact(at.views)} against ${compact(at.usual_views)}, from ${plural(at.usual_of, 'MV')}`;
        return h('strong', { title }, timesWords(at.times_usual));
      },
    },
  ];
  const note = `Official MVs of the ${recent_days} days up to ${as_of}. Usual is the median of the act’s last five at the same age, where any was measured. ${marksNote}`;
  return panel(
    { id: 'recent', title: 'Recent MVs', note },
    recent.length > 0 ? table({ id: 'recent', columns, rows: recent, shown: 10 }) : quiet('None.'),
  );
}

function comebacksPanel({ comebacks }: Releases): HTMLElement {
  return panel(
    { id: 'comebacks', title: 'Comeback due', note: 'A teaser in the last 7 days, and no MV since.', size: 'third' },
    comebacks.length === 0 && quiet('None.'),
    comebacks.map((act) => h('p', {}, h('strong', {}, artistLink(act.artist)), `: ${comebackWords(act)}`)),
  );
}

function milestonesPanel({ milestones, near_days }: Releases): HTMLElement {
  const columns: Column<NearMilestone>[] = [
    titleColumn,
    minor(numberColumn('views', 'Views', compact)),
    {
      key: 'milestone',
      label: 'Next',
      kind: 'number',
      value: (row) => row.milestone.views,
      show: (row) => row.milestone.label,
    },
    { key: 'expected_day', label: 'Expected', value: (row) => row.milestone.expected_day },
  ];
  const note = `Expected within ${near_days} days, the largest first. A video’s page has the range.`;
  return panel(
    { id: 'milestones', title: 'Milestones near', note, size: 'two-thirds' },
    milestones.length > 0 ? table({ id: 'milestones', columns, rows: milestones, shown: 10 }) : quiet('None.'),
  );
}
