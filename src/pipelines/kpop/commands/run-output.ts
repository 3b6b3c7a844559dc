import type { Context } from '../../../engine/context.ts';
import type { Outcome } from '../../../terminal/command.ts';
import { failureOf } from '../fetch/result.ts';
import type { JobResult } from '../job.ts';
import { describeFetch } from './fetch-output.ts';
import { summariseForecast } from './forecast-output.ts';
import {
  bronzeFailure,
  describeBronze,
  describeGold,
  describeRanking,
  describeSilver,
  goldJson,
} from './step-output.ts';
import { describeTrain, summariseTrain } from './train-output.ts';

export interface PrintOptions {
  top: number;
  train?: boolean;
  verbose?: boolean;
}

/** An outcome whose text is in parts, for the command to put in order. */
interface Sections extends Omit<Outcome, 'text'> {
  /** A line or so for each step. */
  steps: string;
  forecast?: string;
  ranking?: string;
}

export function describeJob(context: Context, job: JobResult, { top, train = false, verbose }: PrintOptions): Sections {
  const { fetch, tables, training } = job;
  const fetched = fetch ? describeFetch(context, fetch) : '';
  if (!tables) return { json: { fetch }, steps: fetched };

  const { bronze, silver, gold } = tables;
  const trained =
    training?.result && (verbose ? describeTrain(training.result, true) : summariseTrain(training.result));
  const forecast = job.forecast && summariseForecast(job.forecast, train);
  const steps = [fetched, describeBronze(context, bronze), describeSilver(silver), describeGold(gold), trained];
  return {
    json: {
      fetch,
      bronze,
      silver,
      gold: goldJson(gold),
      ...(training && { train: training.result }),
      ...(forecast?.json ?? { stored_forecast: null }),
    },
    steps: steps.filter(Boolean).join('\n'),
    forecast: forecast?.text,
    ranking: describeRanking(gold, top),
    failure: (fetch && failureOf(fetch)) ?? bronzeFailure(bronze) ?? training?.failure,
  };
}
