// The forecast in the terminal: the answers in plain words first, and then the figures.
import type { Context } from '../../../engine/context.ts';
import { loadNames } from '../artists/kept-names.ts';
import { displayName } from '../artists/display.ts';
import { type ActAnswer, type Answer, answerOf } from '../forecast/answer.ts';
import { baselineNames } from '../forecast/baselines.ts';
import type { DayForecast } from '../forecast/forecaster.ts';
import type { TrackRecord } from '../forecast/track-record.ts';
import { breakoutRecord, chartCaveat } from '../forecast/verdict.ts';
import {
  breakoutWords,
  byTopFiveChance,
  chanceWords,
  comebackCaveat,
  comebackWords,
  compact,
  listed,
  rangeWords,
} from '../forecast/words.ts';
import type { Forecast, Prediction } from '../train/predict.ts';
import {
  type Cell,
  formatTable,
  paint,
  percent,
  plural,
  printable,
  right,
  terminalWidth,
  wrap,
} from '../../../terminal/format.ts';
import type { Outcome } from '../../../terminal/command.ts';

/** A pipe has no width, but its reader is often cron's mail. */
const width = (): number => (Number.isFinite(terminalWidth()) ? terminalWidth() : 80);
const prose = (...lines: (string | false | undefined)[]): string => wrap(lines.filter(Boolean).join('\n'), width());
const paragraphs = (...parts: (string | false | undefined)[]): string => parts.filter(Boolean).join('\n\n');
const views = (count: number | null): Cell => (count === null ? null : right(compact(count)));
const namedUnmeasured = 5;
const namedActs = 8;

/** What `run` says of the forecast that it has stored. */
export async function summariseForecast(
  context: Context,
  forecast: DayForecast,
  options: { artists?: string; train?: boolean },
): Promise<Outcome> {
  const dictionary = await loadNames(context, options.artists);
  const answer = answerOf(forecast, (artist) => displayName(dictionary, artist));
  const { as_of, horizon_days, views_model, is_tested, top_five, predictions } = answer;
  const keysOf = (flag: 'comeback_due' | 'breakout'): string[] =>
    predictions.filter((act) => act[flag]).map(({ artist }) => artist);
  const lists = { top_five, comeback_due: keysOf('comeback_due'), breakouts: keysOf('breakout') };
  const hint = `${is_tested ? '' : 'These are untested. '}\`pipeline predict\` has every act's views, with a range.`;
  const text = options.train
    ? paragraphs(headline(answer, true), actTable(answer, 5), prose(answer.verdict, hint))
    : `${headline(answer, false)}\n${prose(hint)}`;
  return {
    json: { stored_forecast: { as_of, horizon_days, views_model, is_tested, ...lists } },
    text: top_five.length > 0 ? text : '',
  };
}

export function describeForecast(forecast: Forecast, top: number, verbose = false): string {
  const listable = forecast.predictions.filter(({ top_five_chance }) => top_five_chance !== null).length;
  const onlyTiers = listable === 0 && forecast.predictions.some(({ predicted_tier }) => predicted_tier !== null);
  const rest = listable > top ? `\n… and ${listable - top} more; --top ${listable} lists all.` : '';
  return paragraphs(
    listable > 0
      ? headline(forecast, true)
      : prose(title(forecast), 'No act is being measured, so no views can be forecast.'),
    listable > 0 && actTable(forecast, top) + rest,
    unmeasured(forecast),
    (verbose || onlyTiers) && tiers(forecast, top),
    listable > 0 && prose(forecast.verdict),
  );
}

function title({ horizon_days, from, until }: Answer): string {
  return paint(
    'bold',
    horizon_days === 1 ? `The next day, ${from}` : `The next ${horizon_days} days, ${from} to ${until}`,
  );
}

/** A named breakout always comes with its rule's record. `explains` gives the rule even when there is none. */
function headline(answer: Answer, explains: boolean): string {
  const ranked = answer.predictions.toSorted(byTopFiveChance).filter(({ top_five_chance }) => top_five_chance !== null);
  const due = ranked.filter(({ comeback_due }) => comeback_due);
  const breakouts = ranked.filter(({ breakout }) => breakout);
  const each = (acts: ActAnswer[], words: (act: ActAnswer) => string): string =>
    [
      ...acts.slice(0, namedActs).map((act) => `\n  ${printable(act.name)}: ${words(act)}`),
      acts.length > namedActs ? `\n  … and ${acts.length - namedActs} more; --json lists all.` : '',
    ].join('');
  const [first] = ranked;
  const leaders =
    ranked.length > 5 || answer.is_chart
      ? `Likeliest to gain the most views: ${printable(listed(ranked.slice(0, 5).map(({ name }) => name)))}.`
      : first && `Most views expected: ${printable(first.name)}, about ${compact(first.expected_views!)}.`;
  const none = `Breakouts: none ${answer.horizon_days === 7 ? 'this week' : 'foreseen'}. ${answer.breakout_rule}`;
  return prose(
    title(answer),
    leaders,
    answer.is_chart && chartCaveat,
    due.length > 0
      ? `Comeback due (a teaser, and no MV since):${each(due, comebackWords)}`
      : explains && 'Comeback due: none.',
    explains && due.length > 0 && !answer.includes_comebacks && comebackCaveat,
    breakouts.length > 0 ? `Breakouts:${each(breakouts, breakoutWords)}\n${answer.breakout_rule}` : explains && none,
  );
}

function actTable({ predictions }: Answer, top: number): string {
  const shown = predictions
    .filter(({ top_five_chance }) => top_five_chance !== null)
    .sort(byTopFiveChance)
    .slice(0, top);
  return formatTable(
    ['Act', 'Top five', 'Expected views', '80% range', 'Last 7 days'],
    shown.map((act) => [
      printable(act.name, 28),
      right(chanceWords(act.top_five_chance)),
      views(act.expected_views) ?? right('not measured'),
      right(rangeWords(act)),
      views(act.views_last_7d),
    ]),
    { lesser: ['Last 7 days'], width: width() },
  );
}

function unmeasured({ predictions, is_chart }: Forecast): string | undefined {
  const acts = predictions.filter(({ not_measured }) => not_measured !== null);
  if (acts.length === 0) return undefined;
  if (is_chart) {
    return prose(
      `${plural(acts.length, 'act')} not on the chart now ${acts.length === 1 ? 'is' : 'are'} not measured, and so without a views or tier forecast. \`pipeline run --refresh\` keeps following their videos.`,
    );
  }
  const lines = acts.slice(0, namedUnmeasured).map((act) => `  ${printable(act.name)}: ${act.not_measured}`);
  const rest = acts.length - lines.length;
  return prose('No views forecast:', ...lines, rest > 0 && `  … and ${rest} more; --json lists all.`);
}

function tiers({ predictions, report }: Forecast, top: number): string {
  const reasonOf = ({ reasons: [main] }: Prediction): string | undefined =>
    main && `${main.effect > 0 ? '+ ' : main.effect < 0 ? '− ' : ''}${main.text}`;
  const table = formatTable(
    ['Act', 'Now', 'Next', 'Tier 1', 'Main reason (+ raises the chance)'],
    predictions
      .filter(({ predicted_tier }) => predicted_tier !== null)
      .slice(0, top)
      .map((act) => [
        printable(act.name, 28),
        act.tier,
        act.predicted_tier,
        act.probabilities && right(percent(act.probabilities[0]!)),
        reasonOf(act),
      ]),
    { width: width() },
  );
  const meaning =
    '"Now" is the tier by all engagement so far. "Next" is the tier among the measured acts by what they gain.';
  return `${prose(meaning)}\n${table}\n${prose(report?.verdict ?? 'Without a trained model, "Next" follows from the expected views.')}`;
}

export function describeVideos(forecast: Forecast): string {
  const { videos = [] } = forecast;
  if (videos.length === 0) return prose(title(forecast), "No named act's video is being measured.");
  // The id, the expected views and the range take 39 cells. Hangul takes two a character.
  const titleCells = Math.max(16, Math.min(width(), 110) - 39);
  const table = formatTable(
    ['Video', 'Title', 'Expected', '80% range'],
    videos.map((video) => [
      video.video_id,
      clipped(video.title || video.name, titleCells),
      views(video.expected_views),
      right(rangeWords(video)),
    ]),
    { width: width() },
  );
  return paragraphs(`${title(forecast)}: views by video`, table, prose(forecast.verdict));
}

function clipped(text: string, cells: number): string {
  const characters = [...printable(text)];
  let used = 0;
  const fitting = characters.filter((character) => (used += character.codePointAt(0)! < 0x1100 ? 1 : 2) < cells);
  return fitting.length < characters.length ? `${fitting.join('')}…` : characters.join('');
}

export function describeTrackRecord(record: TrackRecord): string {
  const { days, from, until, horizon_days, waiting, next_on, videos, acts, top_five, breakouts, verdicts } = record;
  const pending =
    waiting > 0 &&
    `Forecasts of ${plural(waiting, 'day')} are still running; the first can be scored after a run on ${next_on}.`;
  if (days === 0) {
    return prose(
      'No stored forecast can be scored yet.',
      pending || 'Each `pipeline run` stores one, from the second day on.',
    );
  }
  const cell = (value: number | undefined): Cell => (value === undefined ? null : right(value.toFixed(3)));
  const table = formatTable(
    ['', 'Act WAPE', 'Video WAPE', 'Top 5'],
    [
      ['forecast', cell(acts?.wape), cell(videos?.wape), cell(top_five?.precision_at_5)],
      ...baselineNames.map((name) => [name, ...[acts, videos, top_five].map((score) => cell(score?.baselines[name]))]),
    ],
  );
  return paragraphs(
    prose(
      `${paint('bold', 'Track record')}: the ${horizon_days}-day forecasts of ${plural(days, 'day')}, ${from} to ${until}`,
      ...(verdicts.length > 0 ? verdicts : ['What followed them was not measured.']),
      record.is_chart && chartCaveat,
      breakouts !== null && `Of the breakout rule, ${breakoutRecord(breakouts)}.`,
    ),
    verdicts.length > 0 && table,
    prose(verdicts.length > 0 && 'WAPE is the errors as a share of the views: lower is better.', pending),
  );
}
