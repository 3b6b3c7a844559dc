import type { ReadingReport } from '../../input/notes.ts';
import { addDays } from '../../runtime/time.ts';
import type { Filters } from './filter.ts';
import type { SourceTable } from './tables.ts';

/** Which days to score, and how. */
export interface Scoring {
  firstDay: string;
  lastDay: string;
  /** Count only the rows created on or before each day. */
  pointInTime: boolean;
  filters: Filters;
  likeWeight: number;
  commentWeight: number;
  /** How many of the hottest articles to report. */
  top: number;
  /** Also rank the articles by this many days, the last of which is `lastDay`. */
  windowDays?: number;
}

export interface HotArticle {
  article_id: string;
  likes_count: number;
  comments_count: number;
  hot_score: number;
}

/** An article's likes and comments within a window. */
export interface WindowArticle {
  article_id: string;
  likes: number;
  comments: number;
  score: number;
  /** In the window of the same length before it; null where that is not known. */
  previous_score: number | null;
}

export interface WindowReport {
  /** The highest score first. */
  window: WindowArticle[];
  /** Likes and comments that are in no window, for want of a readable `created_at`. */
  window_undated: number;
}

/** What the lake's table remembers of the last run's window, for the dashboard. */
export interface State {
  window?: { lastDay: string; days: number; articles: WindowArticle[] };
}

/** The first day of the window, of the one before it, and after it. */
export function windowBounds(lastDay: string, days: number): { previous: string; start: string; end: string } {
  return { previous: addDays(lastDay, 1 - 2 * days), start: addDays(lastDay, 1 - days), end: addDays(lastDay, 1) };
}

/** What a run wrote. `rows` covers every day; the other figures are those of the last day. */
export interface Totals extends Partial<WindowReport> {
  rows: number;
  articles: number;
  likes: number;
  comments: number;
  /** Likes and comments whose article does not exist, or is left out by a filter. */
  orphan_likes: number;
  orphan_comments: number;
  /** Rows that a point-in-time run left out because they have no `created_at`. */
  undated: number;
  hottest: HotArticle[];
}

/** How the source tables were read. */
export interface SourceReport {
  /** Rows that a filter left out. */
  filtered: Record<SourceTable, number>;
  reading: ReadingReport;
}

export const emptyTotals: Totals = {
  rows: 0,
  articles: 0,
  likes: 0,
  comments: 0,
  orphan_likes: 0,
  orphan_comments: 0,
  undated: 0,
  hottest: [],
};

/** The ORDER BY of the hottest articles. Ids are text in the lake, so the length puts 9 before 10, as PostgreSQL does. */
export const hottestFirst = 'hot_score DESC, length(article_id), article_id';
