// What the server hands to the pages' own code, to have them drawn into files.
import type { Place } from '../../../web/static-page.ts';
import type { ChartAnswer } from './chart.ts';
import type { Overview } from './overview.ts';

export interface ReportData {
  chart: ChartAnswer;
  overview: Overview;
  generated: boolean;
  styles: string;
}

/** What every page of the site says. */
export interface SiteFacts {
  generated: boolean;
  readAt: string;
  zone: string;
}

/** The site's list of acts, which stands in for the dashboard's search box. */
export interface ActIndex {
  rows: { artist: string; total_views: number | null; videos: number; latest: LatestRelease | null }[];
}

type LatestRelease = { video_id: string; title: string | null; published: string | null };

/** The site's list of days, newest first, which stands in for the dashboard's date field. */
export interface ArchiveIndex {
  days: { day: string; leader: string; views: number }[];
}

/** What pages/static.ts hands over. */
export interface Drawing {
  setNames(names: Record<string, string>): void;
  report(data: ReportData): string;
  sitePage(place: Place, answer: object, facts: SiteFacts): string;
}

/** Draws one page of the site, and gives its files: the page's own, and its tables' CSV. */
export type DrawPage = (address: string, answer: object) => Promise<string[]>;

/** The latest charts, by address. */
export type Charts = Map<string, ChartAnswer>;
