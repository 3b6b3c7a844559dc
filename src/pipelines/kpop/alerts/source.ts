import type { EventSource } from '../../../alerts/alert.ts';
import { lastFetchedAt, reportEvents, videoTitles } from './report.ts';

export const events: EventSource = {
  latestTime: lastFetchedAt,
  report: (context, before, { artists }: { artists?: string }) => reportEvents(context, before, artists),
  titles: videoTitles,
};
