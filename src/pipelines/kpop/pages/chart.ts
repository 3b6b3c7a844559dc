// The front page, and the surges.
import { addDays, dayMs } from '../../../runtime/time.ts';
import { hrefTo, withFilters } from '../../../web/browser/address.ts';
import { type Choice, input, select, tabs } from '../../../web/browser/controls.ts';
import { type Child, h } from '../../../web/browser/dom.ts';
import { clock } from '../../../web/browser/format.ts';
import { language } from '../../../web/browser/language.ts';
import type { Page } from '../../../web/browser/page.ts';
import { emptyPage, link, notice, panel, quiet } from '../../../web/browser/widgets.ts';
import type { ChartAnswer, SurgesAnswer } from '../api/chart.ts';
import {
  chartTitle,
  compactWords,
  emptyWords,
  filterWords,
  marksExplained,
  noSurgeWords,
  type Surges,
} from '../chart/standings.ts';
import { chartMessages } from '../messages/chart.ts';
import { releaseMessages } from '../messages/release.ts';
import { actsTable, surgesTable, videosTable } from './panels/chart-tables.ts';

type Answer = ChartAnswer | SurgesAnswer;

const t = chartMessages[language];
const periods: Record<number, string> = { 1: 'day', 7: 'week', 30: 'month' };
/** Fetching is meant to be daily, so two days without means that it has stopped. */
const staleAfterMs = 2 * dayMs;
const frontSurges = 5;

const empty = ({ read_at }: Answer): Child =>
  read_at === null && emptyPage(t.page.noLake, 'run --from videos.csv', 'kpop');
const titleOf = (answer: Answer): string =>
  [chartTitle(answer, language), ...filterWords(answer.filter, language)].join(' · ');

export const chartPage: Page<ChartAnswer> = {
  title: t.page.title,
  heading: t.page.heading,
  lead: t.page.lead,
  empty,
  controls: (answer) => [
    tabs(
      t.page.of,
      'of',
      [
        ['acts', t.acts],
        ['videos', t.videos],
      ],
      answer.of,
    ),
    tabs(
      t.page.period,
      'period',
      Object.entries(t.page.periods),
      periods[answer.period_days] ?? `${answer.period_days}d`,
    ),
    filterControls(answer),
  ],
  panels: chartPanels,
  preview(answer) {
    const leaders = answer.rows.filter(({ rank }) => rank).slice(0, 3);
    const lines = leaders.map(
      (row) => `${row.rank}. ${('title' in row && row.title) || row.name} +${compactWords(row.views, language)}`,
    );
    return { title: titleOf(answer), description: lines.join(', ') || t.page.lead };
  },
};

export const surgesPage: Page<SurgesAnswer> = {
  title: t.surges.name,
  lead: t.page.surgesLead,
  empty,
  controls: filterControls,
  panels: (answer) => [facts(answer, 1), surgesPanel(answer, titleOf(answer))],
};

export function chartPanels(answer: ChartAnswer): Child {
  const { surges, rows, ranked, period_days, new_since } = answer;
  const reason = emptyWords(answer, language);
  const notes = [
    ...marksExplained(answer, rows, language).filter((note) => !answer.notices.includes(note)),
    rows.some((row) => 'new_views' in row && row.new_views) && t.notes.split(new_since),
    rows.some((row) => 'subscribers' in row && row.subscribers) && t.notes.subscribers,
  ];
  const isListed = ranked > 0 || rows.some((row) => 'countries' in row && row.countries);
  return [
    facts(answer, period_days),
    panel(
      { id: 'chart', title: titleOf(answer) },
      answer.notices.map(notice),
      reason && quiet(reason),
      isListed && (answer.of === 'acts' ? actsTable(answer) : videosTable(answer)),
      notes.some(Boolean) && quiet(notes.filter(Boolean).join(' ')),
    ),
    surges && surgesPanel(surges, t.titles.surges, frontSurges),
  ];
}

function surgesPanel(surges: Surges, title: string, shown?: number): Child {
  const { rows } = surges;
  return panel(
    { id: 'surges', title, note: t.surges.rule },
    shown === undefined && surges.notices.map(notice),
    rows.length > 0 ? surgesTable(rows, shown) : quiet(noSurgeWords(surges, language)),
    rows.some(({ likely_advertised }) => likely_advertised) && quiet(t.notes.advertised),
  );
}

/** A filter that no act in the lake could pass is left out. */
function filterControls({ filter, types, labels, has_members, first_day, last_day }: Answer): Child {
  const all: Choice = ['', t.page.all];
  const typeChoices = Object.entries(t.types).filter(([type]) => types.includes(type));
  const debut = filter.debutWithin ? `${filter.debutWithin}m` : null;
  return [
    tabs(t.page.type, 'type', [all, ...typeChoices], filter.type ?? null),
    (types.length > 0 || debut) && tabs(t.page.debut, 'debut-within', [all, ['24m', t.page.rookies]], debut),
    has_members &&
      tabs(
        t.page.members,
        'with-members',
        [
          ['', t.page.apart],
          ['1', t.page.together],
        ],
        filter.withMembers ? '1' : null,
      ),
    (labels.length > 0 || filter.label) && select(t.page.label, 'label', [all, ...labels], filter.label ?? null),
    select(t.page.kind, 'kind', [all, ...Object.entries(releaseMessages[language].kinds)], filter.kind ?? null),
    input(t.page.date, 'date', { type: 'date', min: first_day, max: last_day }),
  ];
}

/** When the counts were read, and the way to the charts before and after. */
function facts({ now, read_at, timezone, to, first_day, last_day }: Answer, days: number): Child {
  const step = (day: string, label: string): Child => {
    const address = withFilters({ date: day === last_day ? null : day });
    const isCharted = day !== to && day >= first_day! && day <= last_day!;
    return isCharted && hrefTo(address) !== undefined && h('li', {}, link(address, label));
  };
  const next = addDays(to, days);
  return h(
    'ul.facts',
    { id: 'freshness' },
    h('li', {}, `${t.page.readAt} `, h('strong', {}, clock(read_at!, timezone)), ` ${timezone}`),
    Date.parse(now) - Date.parse(read_at!) > staleAfterMs && h('li.warning', {}, t.page.stale),
    last_day !== null && [
      step(addDays(to, -days), t.page.earlier),
      step(next, t.page.later),
      next !== last_day && step(last_day, t.page.latest),
    ],
  );
}
