import type { Context } from '../../../engine/context.ts';
import { type Dataset, featuresOf } from '../../../ml/dataset.ts';
import { compareOnHoldout, type HoldoutResult, splitRows, testShare } from '../../../ml/holdout.ts';
import { type Model, predict } from '../../../ml/model.ts';
import { saveModel } from '../../../ml/saved-model.ts';
import { exporterOf, metricsOf, paramsOf, progressBar, type Trained } from '../../../ml/trials.ts';
import { modelsMessages } from '../messages/models.ts';
import { candidatesFor, tierCount, tierFeatures } from './features.ts';
import type { ParetoReport } from './reports.ts';
import { countArtists, exportRows, readTierRows, type TierRow, type TierTraining, type Waiting } from './rows.ts';

export interface SavedTierModel {
  name: string;
  model: Model;
  /** The last day's rows, from which the simulator takes the features that the user leaves unset. */
  artists: TierRow[];
}

export const minRows = 30;

function tierDataset(rows: readonly TierRow[]): Dataset {
  return {
    ...featuresOf(tierFeatures, rows),
    labels: Uint8Array.from(rows, ({ tier }) => tier - 1),
    classes: tierCount,
  };
}

export async function trainTier(context: Context, training: TierTraining): Promise<Trained<ParetoReport> | Waiting> {
  const rows = await readTierRows(context.engine, training.artistDays.artistDays);
  const tiers = new Set(rows.map(({ tier }) => tier)).size;
  if (rows.length < minRows || tiers < 2) {
    const why = `Too little data to train: it needs at least ${minRows} rows (one per named artist and day) in 2 or more tiers, such as 5 artists over ${minRows / 5} days, and has ${rows.length} (tiers found: ${tiers}). Fetch more artists or more days.`;
    return { waiting: () => why };
  }
  const data = tierDataset(rows);
  const candidates = candidatesFor('tier', training.models);
  const onFit = progressBar(context.log, 'tier models', candidates.length);
  const { results, models, fitMs, chosen } = await compareOnHoldout(candidates, data, { ...training, onFit });
  if (training.exportRows) {
    const tested = new Set(splitRows(rows.length, training.seed).test);
    const marked = rows.map((row, index) => ({ ...row, split: tested.has(index) ? 'test' : 'train' }));
    const columns = ['artist', 'as_of', ...tierFeatures, 'tier', 'split'] as const;
    await exportRows(context, 'tier', columns, marked, predict(models[chosen]!, data));
  }
  const trials = candidates.map((candidate, index) => ({
    model: candidate.name,
    params: { ...paramsOf(candidate, training), test_share: testShare },
    metrics: { ...metricsOf(results[index]!), fit_ms: fitMs[index]! },
    exports: exporterOf(candidate, models[index]!, 'tier'),
  }));

  const asOf = rows.at(-1)!.as_of;
  const selected = candidates[chosen]!.name;
  const saved: SavedTierModel = {
    name: selected,
    model: models[chosen]!,
    artists: rows.filter((row) => row.as_of === asOf),
  };
  const front = results.filter((result) => result.is_pareto);
  const report = {
    run_id: training.runId,
    as_of: asOf,
    rows: rows.length,
    artists: countArtists(rows),
    selected,
    model_path: await saveModel(context.store, 'tier', saved, trials[chosen]!.exports()),
    note: modelsMessages.en.today.note,
    results,
    pareto: front.map((result) => ({ ...result, reason: reasonOnFront(result, front) })),
  };
  return { target: 'tier', report, trials };
}

function reasonOnFront(result: HoldoutResult, front: readonly HoldoutResult[]): string {
  const bests = {
    'highest F1': front.every((other) => result.f1 >= other.f1),
    'highest accuracy': front.every((other) => result.accuracy >= other.accuracy),
    fastest: front.every((other) => result.latency_ms <= other.latency_ms),
    'fewest features': front.every((other) => result.feat_count <= other.feat_count),
  };
  const held = Object.entries(bests).flatMap(([name, holds]) => (holds ? [name] : []));
  return held.join(', ') || 'every model that scores as well is slower or needs more features';
}
