// The two files in which a training names the models in use.
import type { Store } from '../../../lake/store.ts';
import { readReport } from '../../../ml/saved-model.ts';
import { forecastKey, type SavedViews } from '../forecast/report.ts';
import { type NextTierReport, paretoKey } from '../tiers/reports.ts';

/** artifacts/forecast.json: the tier forecast's report, with that of the views inside it. */
export type ForecastReport = NextTierReport & SavedViews;

export const reportKeys = { tier: paretoKey, forecast: forecastKey };

/** Undefined until a forecast has been trained. */
export const readForecast = (store: Store): Promise<ForecastReport | undefined> => readReport(store, forecastKey);
