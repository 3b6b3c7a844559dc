import { type KpopProgress, kpopProgress } from '../pending.ts';
import { type Forecast, loadPredictions } from '../train/predict.ts';
import { reportKeys } from '../train/reports.ts';
import { PipelineError } from '../../../runtime/errors.ts';
import type { Reader } from '../../../web/reader.ts';
import { dailyEngagement, historyStamps } from './history.ts';
import { namesStamp } from './names.ts';
import { type Ranking, ranking } from './ranking.ts';

export interface Outlook {
  /** Null before the lake's second day, or when `forecast_problem` says why the saved one is of no use. */
  forecast: Forecast | null;
  forecast_problem: string | null;
}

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

/** A damaged model must not hide the ranking, so its error is part of the answer. */
export async function outlook(reader: Reader): Promise<Outlook> {
  const inputs = [
    ...(await historyStamps(reader)),
    await namesStamp(reader),
    String(await reader.store.read(reportKeys.forecast)),
  ];
  try {
    const forecast = await reader.remember('forecast', inputs, () => loadPredictions(reader));
    return { forecast: forecast ?? null, forecast_problem: null };
  } catch (error) {
    if (!(error instanceof PipelineError)) throw error;
    return { forecast: null, forecast_problem: error.message };
  }
}
