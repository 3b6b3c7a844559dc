// A day's forecast as people and scripts get it.
import type { Language } from '../../../runtime/language.ts';
import { addDays, dayMs } from '../../../runtime/time.ts';
import { formatNumber } from '../../../terminal/format.ts';
import { forecastMessages } from '../messages/forecast.ts';
import type { Calendar } from '../silver/calendar.ts';
import { frozenNotice } from '../silver/notices.ts';
import { isComebackDue } from './act-views.ts';
import { breakoutFloor, breakoutKind } from './breakouts.ts';
import type { ActForecast, DayForecast } from './forecaster.ts';
import { dayName } from './source.ts';
import { defaultHorizonDays } from './table.ts';
import { breakoutRecord, byTopFiveChance, percent, plainVerdict, verdictsOf } from './words.ts';

export interface ActAnswer {
  artist: string;
  name: string;
  /** Over the horizon, with an 80% range. Null for an act that is not measured. */
  expected_views: number | null;
  low: number | null;
  high: number | null;
  /** The part of `expected_views` from videos that are not out yet. */
  from_new_uploads: number | null;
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
  timezone: string;
  /** The first and last day that is forecast. */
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
  /** How far to trust it, in one plain sentence, and then with the statistics. */
  summary: string;
  verdict: string;
  /** How often the named breakouts came true, or else that there is none, or that none can be foreseen. */
  breakout_summary: string;
  /** What a breakout is, and the rule that names them with its record, or else why none is named. */
  breakout_rule: string;
  /** Where the source's counts stood still in the last week, so that the forecast rests on the days before. */
  frozen_notice: string | null;
  predictions: Act[];
}

/** What the summary speaks of. */
type Listed = 'acts' | 'videos';

export function answerOf(
  forecast: DayForecast,
  nameOf: (artist: string) => string,
  language: Language = 'en',
  of: Listed = 'acts',
): Answer {
  const { name, horizonDays, isChart } = forecast.forecaster;
  const { calendar, state } = forecast.silver;
  const asOf = dayName(forecast.day);
  const predictions = forecast.acts.map((act) => actAnswer(act, calendar, nameOf)).sort(byTopFiveChance);
  const rivals = predictions.filter(({ top_five_chance }) => top_five_chance !== null);
  return {
    as_of: asOf,
    horizon_days: horizonDays,
    timezone: calendar.zone,
    from: addDays(asOf, 1),
    until: addDays(asOf, horizonDays),
    views_model: name,
    is_tested: forecast.report !== undefined,
    is_chart: isChart,
    includes_comebacks: forecast.forecaster.actModel.comebackFactor > 0,
    top_five: rivals.slice(0, 5).map(({ artist }) => artist),
    ...verdictsIn(forecast, of, language),
    ...breakoutRuleIn(forecast, language),
    frozen_notice: frozenNotice(state, { from: addDays(asOf, -7), to: asOf }, language),
    predictions,
  };
}

function actAnswer(forecast: ActForecast, calendar: Calendar, nameOf: (artist: string) => string): ActAnswer {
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
    measured_videos: act.measured_videos,
    top_five_chance: topFiveChance,
    comeback_due: isComebackDue(act),
    teaser_day: act.teaser_published === null ? null : calendar.dayOf(act.teaser_published * dayMs),
    teaser_views: act.teaser_views,
    breakout,
    breakout_kind: breakout ? breakoutKind(forecast) : null,
    usual_views: ifMeasured(act.usual_views),
  };
}

type Verdicts = Pick<Answer, 'summary' | 'verdict'>;

function verdictsIn({ report, forecaster, day }: DayForecast, of: Listed, language: Language): Verdicts {
  const t = forecastMessages[language];
  if (!report?.views) {
    const flag = forecaster.horizonDays === defaultHorizonDays ? '' : ` --horizon ${forecaster.horizonDays}d`;
    return { summary: t.plainUntested, verdict: t.untested(flag) };
  }
  const { views } = report;
  const hindsight = views.as_of > dayName(day) ? [t.hindsight(views.as_of)] : [];
  const statistics = [
    t.testedOn(views.final_period.test_from, views.final_period.test_until),
    ...verdictsOf(views, views.is_chart, language),
    ...(views.is_chart ? [t.chartUntested] : []),
  ];
  return {
    summary: [plainVerdict(views, of, views.is_chart, language) ?? t.plainUntested, ...hindsight].join(' '),
    verdict: [...statistics, ...hindsight].join(' '),
  };
}

function breakoutRuleIn(
  { report, forecaster, acts }: DayForecast,
  language: Language,
): Pick<Answer, 'breakout_summary' | 'breakout_rule'> {
  const t = forecastMessages[language];
  const meaning = t.breakoutMeaning(formatNumber(breakoutFloor(forecaster.horizonDays)));
  const tested = report?.views?.breakouts;
  const result = tested?.results.find(({ rule }) => rule === tested.rule);
  if (!result) {
    const why = forecaster.isChart ? t.breakoutOnChart : `${meaning} ${tested ? t.breakoutFailed : t.breakoutUntested}`;
    return { breakout_summary: t.breakoutsUnknown, breakout_rule: why };
  }
  return {
    breakout_summary: acts.some((act) => act.breakout) ? t.breakoutTrust(percent(result.precision!)) : t.noBreakout,
    breakout_rule: `${meaning} ${t.breakoutNamed(t.breakoutRules[result.rule], breakoutRecord(result, language))}`,
  };
}
