import type { Candidate, FitOptions } from '../../../ml/candidates.ts';
import { type Files, mlflowModelFiles } from '../../../ml/export/mlmodel.ts';
import type { Model } from '../../../ml/model.ts';
import type { Log } from '../../../runtime/log.ts';
import type { ArtistDays } from '../gold/history.ts';
import type { Target } from '../tiers/features.ts';
import type { Report } from './reports.ts';

/** What both targets of one `train` share. */
export interface Training extends FitOptions {
  runId: string;
  artistDays: ArtistDays;
  models: readonly string[];
  exportRows: boolean;
}

/** One candidate or baseline, as the lake and MLflow record it. */
export interface Trial {
  model: string;
  params: Record<string, string | number>;
  metrics: Record<string, number>;
  /** Its ONNX folder; empty where it has none. */
  exports(): Files;
}

/** The `forecast` target of `train` records three: itself for the tiers, the views and the top five. */
export type RecordedTarget = Target | 'views' | 'top_five';

export interface Trained<Outcome extends Report = Report> {
  target: RecordedTarget;
  report: Outcome;
  trials: Trial[];
}

export const noExport: Trial['exports'] = () => ({});

export function paramsOf({ learner, features, scale }: Candidate, { seed }: Training): Trial['params'] {
  return { ...learner, features: features.join(','), scale, seed };
}

/** The numbers among an object's own values. */
export function metricsOf(result: object, prefix = ''): Trial['metrics'] {
  const numbers = Object.entries(result).filter(([, value]) => typeof value === 'number');
  return Object.fromEntries(numbers.map(([name, value]) => [prefix + name, value]));
}

/** Only the project's own models are exported, and each at most once, since a forest's export is megabytes. */
export function exporterOf({ learner }: Candidate, model: Model): () => Files {
  let files: Files | undefined;
  return () => {
    files ??= learner.model_type.startsWith('ml-') ? {} : mlflowModelFiles(model, 'tier');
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
