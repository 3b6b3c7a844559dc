import { loadModel } from '../../../ml/saved-model.ts';
import { type Reader, textIn } from '../../../web/reader.ts';
import { tierFeatures } from '../tiers/features.ts';
import { type ParetoReport, readPareto } from '../tiers/reports.ts';
import { simulate, type Simulation } from '../tiers/simulate.ts';
import type { SavedTierModel } from '../tiers/train-today.ts';
import { type ForecastReport, readForecast } from '../train/reports.ts';
import { type Ranking, ranking } from './ranking.ts';

export interface Models {
  tier: ParetoReport | null;
  forecast: ForecastReport | null;
}

export interface SimulatorAnswer {
  simulation: Simulation | null;
  /** Where the tiers begin today, as a guide to what to try. */
  engagement_cutoffs: Ranking['engagement_cutoffs'];
}

export async function models({ store }: Reader): Promise<Models> {
  return { tier: (await readPareto(store)) ?? null, forecast: (await readForecast(store)) ?? null };
}

/** The query sets features by name. With none set, the imagined artist has the median engagement. */
export async function simulator(reader: Reader, query: URLSearchParams): Promise<SimulatorAnswer> {
  const { engagement_cutoffs } = await ranking(reader);
  const path = (await readPareto(reader.store))?.model_path;
  if (!path) return { simulation: null, engagement_cutoffs };
  const saved = await reader.remember('tier model', [path], (reader) => loadModel<SavedTierModel>(reader.store, path));
  const set = tierFeatures
    .filter((name) => textIn(query, name))
    .map((name) => [name, Number(query.get(name))] as const);
  const totals = saved.artists.map((row) => row.total_engagement ?? 0).sort((a, b) => a - b);
  const values = set.length > 0 ? Object.fromEntries(set) : { total_engagement: totals[totals.length >> 1]! };
  return { simulation: simulate(saved, values), engagement_cutoffs };
}
