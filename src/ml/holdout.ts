import { fit, rowsUsed, type Candidate, type FitOptions } from './candidates.ts';
import { pickRows, shuffledRows, type Dataset } from './dataset.ts';
import { classScores, type ClassScores } from './metrics.ts';
import { predict, workOf, type Model } from './model.ts';
import { chooseModel, paretoFront, type Objectives } from './pareto.ts';

export interface HoldoutResult extends ClassScores, Objectives {
  model: string;
  train_count: number;
  test_count: number;
  is_pareto: boolean;
}

export interface Holdout {
  /** All three in the order of the candidates. */
  results: HoldoutResult[];
  models: Model[];
  fitMs: number[];
  chosen: number;
}

export const testShare = 0.2;
const latencyRows = 1000;
const latencyRounds = 5;

export function splitRows(count: number, seed: number): { train: number[]; test: number[] } {
  const rows = shuffledRows(count, seed);
  const testRows = Math.round(count * testShare);
  return { train: rows.slice(testRows), test: rows.slice(0, testRows) };
}

/** Fits every candidate to one random 80% of the rows, and scores it on the rest. */
export async function compareOnHoldout(
  candidates: readonly Candidate[],
  data: Dataset,
  options: FitOptions & { onFit?: () => void },
): Promise<Holdout> {
  const split = splitRows(data.rows, options.seed);
  const [train, test] = [pickRows(data, split.train), pickRows(data, split.test)];
  const models: Model[] = [];
  const fitMs: number[] = [];
  for (const candidate of candidates) {
    const start = performance.now();
    models.push(await fit(candidate, train, options));
    fitMs.push(Math.round(performance.now() - start));
    options.onFit?.();
  }
  const measured = models.map((model, index) => ({
    model: candidates[index]!.name,
    ...classScores(test.labels, predict(model, test).labels),
    latency_ms: latencyOf(model, test),
    feat_count: model.features.length,
    train_count: rowsUsed(candidates[index]!, train.rows),
    test_count: test.rows,
  }));
  const { chosen, settled } = chooseModel(measured, models.map(workOf));
  const front = paretoFront(settled);
  return {
    results: settled.map((result) => ({ ...result, is_pareto: front.includes(result) })),
    models,
    fitMs,
    chosen,
  };
}

/** Milliseconds to predict 1,000 rows. The fastest round is the one that other work disturbed least. */
function latencyOf(model: Model, test: Dataset): number {
  const rows = Array.from({ length: latencyRows }, (_, row) => row % test.rows);
  const batch = pickRows(test, rows);
  const times = Array.from({ length: latencyRounds }, () => {
    const start = performance.now();
    predict(model, batch);
    return performance.now() - start;
  });
  return Number(Math.min(...times).toPrecision(3));
}
