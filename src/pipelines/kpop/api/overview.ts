import type { Reader } from '../../../web/reader.ts';
import { type KpopProgress, kpopProgress } from '../upkeep/pending.ts';
import { type Outlook, outlook } from './forecast.ts';
import { dailyEngagement } from './history.ts';
import { type Ranking, ranking } from './ranking.ts';

export interface Overview extends Outlook {
  now: string;
  progress: KpopProgress;
  ranking: Ranking;
  /** Each artist's engagement on the last 30 days, oldest first. */
  last_days: Record<string, (number | null)[]>;
}

const sparklineDays = 30;

export async function overview(reader: Reader): Promise<Overview> {
  const ranked = await ranking(reader);
  const { forecast, forecast_problem } = await outlook(reader);
  const lastDay = forecast?.as_of ?? ranked.as_of;
  const daysOf = lastDay ? await dailyEngagement(reader, lastDay, sparklineDays) : () => [];
  return {
    now: new Date(reader.now()).toISOString(),
    progress: await kpopProgress(reader),
    ranking: ranked,
    forecast,
    forecast_problem,
    last_days: Object.fromEntries(
      ranked.artists.map(({ artist }) => [artist, daysOf(artist).map((day) => day.engagement)]),
    ),
  };
}
