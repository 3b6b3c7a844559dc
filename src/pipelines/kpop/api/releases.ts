import { dayOf } from '../../../runtime/time.ts';
import type { Reader } from '../../../web/reader.ts';
import { displayName } from '../artists/display.ts';
import { type ActAnswer, answerOf } from '../forecast/answer.ts';
import { catalogOf } from './catalog.ts';
import { actsForecast, forecastStamps, viewsOutlook } from './forecast.ts';
import { dictionaryOf, namesStamp } from './names.ts';
import * as board from '../release/board.ts';

export interface Releases {
  as_of: string | null;
  recent_days: number;
  near_days: number;
  recent: board.RecentRelease[];
  comebacks: ActAnswer[];
  milestones: board.NearMilestone[];
  forecast_problem: string | null;
}

export async function releases(reader: Reader): Promise<Releases> {
  return reader.remember('releases', [...(await forecastStamps(reader)), await namesStamp(reader)], async (reader) => {
    const catalog = await catalogOf(reader);
    const { prepared, problem } = await viewsOutlook(reader);
    const forecast = prepared && (await actsForecast(prepared));
    const names = await dictionaryOf(reader);
    const acts = forecast ? answerOf(forecast, (artist) => displayName(names, artist)).predictions : [];
    return {
      as_of: catalog.lastFetchedAt === null ? null : dayOf(catalog.lastFetchedAt),
      recent_days: board.recentDays,
      near_days: board.nearDays,
      recent: await board.recentReleases(catalog),
      comebacks: acts.filter((act) => act.comeback_due),
      milestones: prepared ? await board.nearMilestones(catalog, prepared) : [],
      forecast_problem: problem ?? (forecast ? null : 'There is no forecast yet. It needs view counts from two days.'),
    };
  });
}
