import type { Files } from '../export/mlmodel.ts';

/** One finished run, as MLflow shows it. */
export interface TrackedRun {
  name: string;
  startedAt: number;
  endedAt: number;
  params: Record<string, string>;
  metrics: Record<string, number>;
  tags: Record<string, string>;
  artifacts: Files;
}
