import { PipelineError } from '../../../runtime/errors.ts';
import { modelNames, type Target } from './candidates.ts';
import { defaultHorizonDays } from './horizon.ts';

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
