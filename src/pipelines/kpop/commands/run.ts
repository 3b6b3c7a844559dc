import type { Command } from 'commander';
import { EmptyDryRun } from '../../../alerts/alert.ts';
import type { Context } from '../../../engine/context.ts';
import { usageError } from '../../../runtime/errors.ts';
import { addExamples, type Outcome, type Perform } from '../../../terminal/command.ts';
import { commandFor } from '../../../terminal/hints.ts';
import { type FetchOptions, nothingToFetch, wantsFetch } from '../fetch/options.ts';
import { failureOf } from '../fetch/result.ts';
import { chartMessages } from '../messages/chart.ts';
import { followReleases, type Job, type JobResult, runJob } from '../run/job.ts';
import { addBronzeOptions, bronzeFailure, describeBronze } from './bronze.ts';
import { describeActs } from './chart-output.ts';
import { addFetchOptions } from './fetch-options.ts';
import { describeFetch } from './fetch-output.ts';
import { summariseForecast } from './forecast-output.ts';
import { addGoldOptions, describeGold, describeRanking, goldJson } from './gold.ts';
import { paragraphs, prose } from './layout.ts';
import { addSilverOptions, describeSilver } from './silver.ts';
import { addTrainOptions } from './train-options.ts';
import { describeTrain, summariseTrain } from './train-output.ts';

interface PrintOptions {
  top: number;
  train?: boolean;
  verbose?: boolean;
}

interface Options extends PrintOptions {
  /** The project's rules set these two. */
  inProject?: boolean;
  retrain?: boolean;
}

/** Options that more than one step reads, or that no flag stands for. */
const sharedOptions = ['rebuild', 'artists', 'timezone', 'isZoneTyped'];

/** Adds a step's flags, and gives the function that takes that step's options out of the command's. */
function addStep<Own>(command: Command, add: (command: Command) => unknown): (options: object) => Own {
  const first = command.options.length;
  add(command);
  const names = [...command.options.slice(first).map((option) => option.attributeName()), ...sharedOptions];
  return (options) => Object.fromEntries(Object.entries(options).filter(([name]) => names.includes(name))) as Own;
}

export function define(command: Command, perform: Perform): void {
  command
    .option('--train', 'train the models too')
    .option('--rebuild', 'apply the artist dictionary, the time zone and the window settings to old rows too');
  const fetchOf = addStep<FetchOptions>(command, addFetchOptions);
  const bronzeOf = addStep<Job['bronze']>(command.optionsGroup('Bronze:'), addBronzeOptions);
  const silverOf = addStep<Job['silver']>(command.optionsGroup('Silver:'), addSilverOptions);
  const goldOf = addStep<Job['gold']>(command.optionsGroup('Gold:'), addGoldOptions);
  const trainOf = addStep<Job['train']>(command.optionsGroup('With --train:'), addTrainOptions);
  addExamples(command, ['run --query NewJeans --trending --refresh --dry-run', 'run --period 30d']);

  perform<Options>(command, async (outer, options) => {
    const context: Context = options.json ? { ...outer, language: 'en' } : outer;
    const fetch = fetchOf(options);
    if (fetch.dryRun && !wantsFetch(fetch)) throw new EmptyDryRun(nothingToFetch, { fetch: null });
    if (fetch.releases && command.getOptionValueSource('train') === 'cli')
      throw usageError('--releases is the hourly run, which trains nothing. Give --train to the daily one.');
    const job: Job = {
      fetch: wantsFetch(fetch) ? fetch : undefined,
      bronze: bronzeOf(options),
      silver: silverOf(options),
      gold: goldOf(options),
      train: trainOf(options),
      trains: options.train ? 'now' : options.retrain ? 'weekly' : undefined,
      withChart: options.inProject,
    };
    const result = await (fetch.releases ? followReleases : runJob)(context, job);
    const { json, failure, steps, chart, forecast, ranking } = describeJob(context, result, options);
    const t = chartMessages[context.language];
    if (result.releases) return { json, failure, text: paragraphs(result.releases.text, steps) };
    if (chart) {
      // The chart stands in for the ranking, unless there is none yet or the user has asked for a certain ranking.
      const ranks = result.chart?.ranked === 0 || job.gold?.period || job.gold?.asOf;
      const hint = !ranks && prose(t.moreHint(commandFor(context, 'chart surges')));
      return { json, failure, text: paragraphs(chart, hint, forecast, !!ranks && ranking, steps) };
    }
    const hint = !!forecast && prose(t.hint(commandFor(context, 'chart')));
    return {
      json,
      failure,
      text: options.train ? paragraphs(forecast, ranking, steps) : paragraphs(steps, forecast, ranking, hint),
    };
  });
}

/** An outcome whose text is in parts, for the command to put in order. */
interface Sections extends Omit<Outcome, 'text'> {
  /** A line or so for each step. */
  steps: string;
  chart?: string;
  forecast?: string;
  ranking?: string;
}

export function describeJob(context: Context, job: JobResult, { top, train = false, verbose }: PrintOptions): Sections {
  const { language } = context;
  const { fetch, bronze, silver, gold, chart, training, releases } = job;
  const fetched = fetch ? describeFetch(context, fetch) : '';
  if (!bronze || !silver) return { json: { fetch }, steps: fetched };

  const trained =
    training?.result &&
    (verbose ? describeTrain(training.result, true, language) : summariseTrain(training.result, language));
  const forecast = job.forecast && summariseForecast(job.forecast, train, language);
  const chartText = chart && describeActs(chart, { language, top });
  const steps = [
    fetched,
    describeBronze(context, bronze),
    describeSilver(silver, language),
    gold && describeGold(gold, language),
    trained,
  ];
  return {
    json: {
      fetch,
      bronze,
      silver,
      gold: gold ? goldJson(gold) : null,
      ...(training && { train: training.result }),
      ...(forecast?.json ?? { stored_forecast: null }),
      ...(chart && { chart }),
      ...releases?.json,
    },
    steps: steps.filter(Boolean).join('\n'),
    chart: chartText,
    forecast: forecast?.text,
    ranking: gold && describeRanking(gold, top, language, [chartText, forecast?.text].join('\n')),
    failure: (fetch && failureOf(fetch)) ?? bronzeFailure(bronze) ?? training?.failure,
  };
}
