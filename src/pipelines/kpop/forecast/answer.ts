// A day's forecast as people and scripts get it.
import { addDays } from '../../../runtime/time.ts';
import { formatNumber } from '../../../terminal/format.ts';
import { isComebackDue } from './act-views.ts';
import { breakoutFloor, breakoutKind, breakoutRules } from './breakouts.ts';
import type { ActForecast, DayForecast } from './forecaster.ts';
import { dayName } from './source.ts';
import { breakoutRecord, byTopFiveChance } from './words.ts';

export interface ActAnswer {
  artist: string;
  name: string;
  /** Over the horizon, with an 80% range. Null for an act that is not measured. */
  expected_views: number | null;
  low: number | null;
  high: number | null;
  /** The part of `expected_views` from videos that are not out yet. */
  from_new_uploads: number | null;
  views_last_7d: number | null;
  measured_videos: number;
  top_five_chance: number | null;
  comeback_due: boolean;
  /** Of the teasers that make a comeback due: the latest one's day, and the most views. */
  teaser_day: string | null;
  teaser_views: number | null;
  breakout: boolean;
  breakout_kind: 'comeback' | 'growth' | null;
  /** Its four-week mean over the horizon, where a rule is naming breakouts. */
  usual_views: number | null;
}

export interface Answer<Act extends ActAnswer = ActAnswer> {
  /** The last day of the data, which may be later than the model's. */
  as_of: string;
  horizon_days: number;
  /** The first and last UTC day that is forecast. */
  from: string;
  until: string;
  views_model: string;
  /** False for the untrained rule. */
  is_tested: boolean;
  /** Whether the top five is that of the chart's sightings, not of all views. */
  is_chart: boolean;
  /** Whether `expected_views` includes the MV of a comeback that is due. That takes a history of comebacks to learn from. */
  includes_comebacks: boolean;
  /** The five likeliest acts, in order. */
  top_five: string[];
  /** How it tested, in plain words. */
  verdict: string;
  /** What a breakout is, and the rule that names them with its record, or else why none is named. */
  breakout_rule: string;
  predictions: Act[];
}

export function answerOf(forecast: DayForecast, nameOf: (artist: string) => string): Answer {
  const { name, horizonDays, isChart } = forecast.forecaster;
  const asOf = dayName(forecast.day);
  const predictions = forecast.acts.map((act) => actAnswer(act, horizonDays, nameOf)).sort(byTopFiveChance);
  const rivals = predictions.filter(({ top_five_chance }) => top_five_chance !== null);
  return {
    as_of: asOf,
    horizon_days: horizonDays,
    from: addDays(asOf, 1),
    until: addDays(asOf, horizonDays),
    views_model: name,
    is_tested: forecast.report !== undefined,
    is_chart: isChart,
    includes_comebacks: forecast.forecaster.actModel.comebackFactor > 0,
    top_five: rivals.slice(0, 5).map(({ artist }) => artist),
    verdict: verdictOf(forecast, asOf),
    breakout_rule: breakoutRuleOf(forecast),
    predictions,
  };
}

function actAnswer(forecast: ActForecast, horizon: number, nameOf: (artist: string) => string): ActAnswer {
  const { act, expected, range, fromUploads, topFiveChance, breakout } = forecast;
  const ifMeasured = (views: number | null): number | null =>
    expected === null || views === null ? null : Math.round(views);
  return {
    artist: act.artist,
    name: nameOf(act.artist),
    expected_views: ifMeasured(expected),
    low: range?.low ?? null,
    high: range?.high ?? null,
    from_new_uploads: ifMeasured(fromUploads),
    views_last_7d: ifMeasured((act.last_7d * 7) / horizon),
    measured_videos: act.measured_videos,
    top_five_chance: topFiveChance,
    comeback_due: isComebackDue(act),
    teaser_day: act.teaser_published === null ? null : dayName(act.teaser_published),
    teaser_views: act.teaser_views,
    breakout,
    breakout_kind: breakout ? breakoutKind(forecast) : null,
    usual_views: ifMeasured(act.usual_views),
  };
}

function verdictOf({ report, forecaster }: DayForecast, asOf: string): string {
  if (!report?.views) {
    const flag = forecaster.horizonDays === 7 ? '' : ` --horizon ${forecaster.horizonDays}d`;
    return `Untested: each video keeps its last day's rate, slowing with age, and the ranges and chances are defaults. \`pipeline train${flag}\` fits and tests a model once the history is long enough.`;
  }
  const { final_period: period, verdicts, as_of: trainedUntil } = report.views;
  const hindsight =
    trainedUntil > asOf ? [`The model learnt from data up to ${trainedUntil}, so this day is no fair test of it.`] : [];
  const untested = forecaster.isChart
    ? ["Acts' views and their ranges are untested, since a chart measures no whole week."]
    : [];
  return [
    `Tested on forecasts from ${period.test_from} to ${period.test_until}.`,
    ...verdicts,
    ...untested,
    ...hindsight,
  ].join(' ');
}

function breakoutRuleOf({ report, forecaster }: DayForecast): string {
  if (forecaster.isChart) return "A chart does not show an act's usual views, so no breakout can be told.";
  const floor = formatNumber(breakoutFloor(forecaster.horizonDays));
  const meaning = `A breakout is twice an act's four-week mean, and at least ${floor} views.`;
  const tested = report?.views?.breakouts;
  if (!tested) return `${meaning} None is named until a rule has been tested.`;
  const result = tested.results.find(({ rule }) => rule === tested.rule);
  if (!result) return `${meaning} No rule foresaw enough of them in the test, so none is named.`;
  return `${meaning} An act is named when ${breakoutRules[result.rule].words}. In the test ${breakoutRecord(result)}.`;
}
