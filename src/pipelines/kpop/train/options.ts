import type { Context } from '../../../engine/context.ts';
import { highestOf } from '../../../engine/file-spans.ts';
import { openTable } from '../../../lake/snapshot.ts';
import { PipelineError } from '../../../runtime/errors.ts';
import { dayMs, hourMs } from '../../../runtime/time.ts';
import { defaultHorizonDays } from '../forecast/table.ts';
import { modelNames, type Target } from '../tiers/features.ts';
import { runsTable } from './runs-table.ts';

export interface TrainOptions {
  target: Target | 'both';
  /** In days. */
  horizon: number;
  models: readonly string[];
  seed: number;
  mlflow: boolean;
  exportRows?: boolean;
  /** The common flag, as typed and already checked. */
  threads?: string;
}

export const trainDefaults: TrainOptions = {
  target: 'both',
  horizon: defaultHorizonDays,
  models: modelNames,
  seed: 42,
  mlflow: true,
};

/** The lake has too few days or acts to train on. */
export class TooLittleData extends PipelineError {}

/** A week, less some hours, since a daily job never starts at quite the same time. */
const modelLifeMs = 7 * dayMs - 3 * hourMs;

export async function isTrainingDue({ local, store, now }: Context): Promise<boolean> {
  const trainedAt = await highestOf(local, await openTable(store, runsTable), 'started_at');
  return trainedAt === null || now() - trainedAt >= modelLifeMs;
}
