// What a training hands back to be recorded.
import type { Log } from '../runtime/log.ts';
import type { Candidate } from './candidates.ts';
import { type Files, mlflowModelFiles } from './export/mlmodel.ts';
import type { Model } from './model.ts';
import type { Report } from './saved-model.ts';

/** One candidate or baseline, as the lake and MLflow record it. */
export interface Trial {
  model: string;
  params: Record<string, string | number>;
  metrics: Record<string, number>;
  /** Its ONNX folder; empty where it has none. */
  exports(): Files;
}

export interface Trained<Outcome extends Report = Report> {
  /** What it learnt to tell. */
  target: string;
  report: Outcome;
  trials: Trial[];
}

export const noExport: Trial['exports'] = () => ({});

export function paramsOf({ learner, features, scale }: Candidate, { seed }: { seed: number }): Trial['params'] {
  return { ...learner, features: features.join(','), scale, seed };
}

/** The numbers among an object's own values. */
export function metricsOf(result: object, prefix = ''): Trial['metrics'] {
  const numbers = Object.entries(result).filter(([, value]) => typeof value === 'number');
  return Object.fromEntries(numbers.map(([name, value]) => [prefix + name, value]));
}

/** Only the project's own models are exported, and each at most once, since a forest's export is megabytes. */
export function exporterOf({ learner }: Candidate, model: Model, className: string): () => Files {
  let files: Files | undefined;
  return () => {
    files ??= learner.model_type.startsWith('ml-') ? {} : mlflowModelFiles(model, className);
    return files;
  };
}

/** Returns the function that moves the bar on by one step. */
export function progressBar(log: Log, label: string, steps: number): () => void {
  let done = 0;
  log.progress(label, done, steps);
  return () => {
    done += 1;
    log.progress(label, done, steps);
  };
}
