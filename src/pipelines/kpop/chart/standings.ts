// What a chart holds and how its figures read, the same in the terminal, the digest and the pages. The browser loads it too.
import { compactNumber, type Language } from '../../../runtime/language.ts';
import { chartMessages } from '../messages/chart.ts';
import type { ChartFilter } from './filter.ts';

export interface Standing {
  /** Null, like `views`, when nothing was measured. */
  rank: number | null;
  previous_rank: number | null;
  artist: string;
  name: string;
  views: number | null;
  previous_views: number | null;
  /** As a share of 1. Null unless both periods were measured nearly whole, and alike. */
  change: number | null;
  /** At the period's last midnight. */
  total_views: number | null;
  /** The measured share of a video's period, or of an act's views in it. */
  coverage: number;
  likes_per_view: number | null;
}

export interface ActRow extends Standing {
  new_views: number | null;
  catalogue_views: number | null;
  /** Of the same videos in both periods. */
  catalogue_change: number | null;
  subscribers: number | null;
  top_video: Pick<VideoRow, 'video_id' | 'title' | 'views' | 'likely_advertised'> | null;
}

export interface VideoRow extends Standing {
  video_id: string;
  title: string | null;
  kind: string;
  published_at: string | null;
  is_new: boolean;
  likely_advertised: boolean;
  /** The countries whose trending list it stood on, and those where it was first. */
  countries: number | null;
  first_in: string[];
}

export interface Chart<Row = ActRow | VideoRow> {
  of: 'acts' | 'videos';
  from: string;
  to: string;
  timezone: string;
  period_days: number;
  new_since: string;
  read_at: string | null;
  first_day: string | null;
  last_day: string | null;
  /** How many rows have a rank, listed or not. */
  ranked: number;
  has_moves: boolean;
  empty_because: 'no_counts' | 'no_acts' | 'no_match' | 'unmeasured' | null;
  counting_changed_on: string | null;
  notices: string[];
  rows: Row[];
}

export interface SurgeRow extends Pick<
  VideoRow,
  'video_id' | 'artist' | 'name' | 'title' | 'total_views' | 'likely_advertised'
> {
  started: string;
  /** Views a day: on the last measured day, and the median before it started. */
  daily_views: number;
  usual_views: number;
  /** Null where the usual is no view at all. */
  multiple: number | null;
  /** Since it started. */
  likes_per_view: number | null;
}

export interface Surges extends Pick<
  Chart,
  'from' | 'to' | 'timezone' | 'read_at' | 'first_day' | 'last_day' | 'notices'
> {
  of: 'surges';
  /** The first day whose chart can have a surge. Null for a lake without counts. */
  told_from: string | null;
  rows: SurgeRow[];
}

/** A fetch some minutes after midnight, or one small video whose count fell, is not worth a mark. */
export const wholeCoverage = 0.98;

export const isPartial = ({ views, coverage }: Standing): boolean => views !== null && coverage < wholeCoverage;

export function moveOf({ has_moves }: Chart, { rank, previous_rank }: Standing): string {
  if (rank === null || !has_moves) return '';
  if (previous_rank === null) return 'NEW';
  return rank === previous_rank ? '–' : `${rank < previous_rank ? '▲' : '▼'}${Math.abs(rank - previous_rank)}`;
}

/** Takes a share of 1. Growth of ten times and more reads better as a multiple. */
export function changeWords({ counting_changed_on }: Chart, change: number | null, language: Language): string {
  if (change === null) return '';
  const percent = Math.round(change * 100);
  const sign = percent > 0 ? '+' : percent < 0 ? '−' : '';
  const words = change >= 9 ? multipleWords(change + 1, language) : `${sign}${Math.abs(percent)}%`;
  return counting_changed_on ? `${words}†` : words;
}

export function multipleWords(multiple: number | null, language: Language): string {
  if (multiple === null) return '';
  return `${multiple < 10 ? multiple.toFixed(1) : Math.round(multiple)}${language === 'ko' ? '배' : '×'}`;
}

export const likeRateWords = (rate: number | null): string =>
  rate === null ? '' : `${(rate * 100).toFixed(rate < 0.001 ? 2 : 1)}%`;

export function newShareWords({ views, new_views }: ActRow): string {
  return views && new_views ? `${Math.round((100 * new_views) / views) || '<1'}%` : '';
}

export const compactWords = (count: number | null, language: Language): string =>
  count === null ? '' : compactNumber(count, language);

export function periodWords({ from, to, timezone }: Chart | Surges, language: Language): string {
  const weekday = new Intl.DateTimeFormat(language, { weekday: 'short', timeZone: 'UTC' }).format(Date.parse(to));
  const days = from === to ? `${to} ${weekday}` : `${from} ${language === 'ko' ? '~' : 'to'} ${to}`;
  return `${days} (${timezone})`;
}

export function chartTitle(chart: Chart | Surges, language: Language): string {
  const title = chartMessages[language].titles[chart.of];
  return chart.first_day === null ? title : `${title}, ${periodWords(chart, language)}`;
}

/** The filters in force, but for the acts, which the rows name. */
export function filterWords(filter: ChartFilter, language: Language): string[] {
  const t = chartMessages[language];
  const { type, debutWithin, label, kind, withMembers, fanUploads } = filter;
  const debut = debutWithin && t.debutWithin(debutWithin);
  const words = [
    type && t.types[type],
    debut,
    label,
    kind,
    withMembers && t.withMembers,
    fanUploads && t.withFanUploads,
  ];
  return words.filter((word) => typeof word === 'string');
}

/** Why a chart ranks nothing. */
export function emptyWords({ empty_because: reason, first_day, last_day }: Chart, language: Language): string | null {
  const { empty } = chartMessages[language];
  if (reason !== 'unmeasured') return reason && empty[reason];
  return `${empty.unmeasured} ${empty.charted(first_day!, last_day!)}`;
}

/** A sentence for each mark that the `shown` rows carry. */
export function marksExplained(chart: Chart, shown: (ActRow | VideoRow)[], language: Language): string[] {
  const { notes } = chartMessages[language];
  const ranked = shown.filter(({ rank }) => rank !== null);
  const coverages = ranked.map(({ coverage }) => coverage);
  const isAlike = ranked.every(isPartial) && Math.max(...coverages) - Math.min(...coverages) < 0.1;
  const isAdvertised = (row: ActRow | VideoRow): boolean =>
    !!('top_video' in row ? row.top_video : row)?.likely_advertised;
  return [
    ranked.some(isPartial) && (isAlike ? notes.allPartly(Math.round(100 * coverages[0]!)) : notes.partly),
    ranked.length > 0 && !chart.has_moves && notes.noMoves,
    ranked.some(isAdvertised) && notes.advertised,
    ...chart.notices,
  ].filter((note) => typeof note === 'string');
}

/** What stands in for a list of no surges. */
export function noSurgeWords({ to, told_from }: Surges, language: Language): string {
  const t = chartMessages[language];
  if (told_from === null) return t.empty.no_counts;
  return to < told_from ? t.surges.toldFrom(told_from) : t.surges.none;
}
