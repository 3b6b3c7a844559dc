import { appendRows } from '../../../engine/append.ts';
import type { Context } from '../../../engine/context.ts';
import { scanTable } from '../../../engine/tables.ts';
import { openTable } from '../../../lake/snapshot.ts';
import type { Trained, Trial } from '../../../ml/trials.ts';
import { PipelineError, usageError } from '../../../runtime/errors.ts';
import { runsTable } from './runs-table.ts';

export interface Run {
  id: string;
  startedAt: number;
  tableVersions: Record<string, number>;
  trained: Trained[];
}

export interface RecordedTrial extends Pick<Trial, 'model' | 'params' | 'metrics'> {
  /** `tier`, `forecast` (of the tiers), `views` or `top_five`. */
  target: string;
  selected: boolean;
  /** The folder in the lake, for a selected model. */
  model_path: string | null;
}

export interface RecordedRun {
  run_id: string;
  started_at: string;
  as_of: string;
  table_versions: Record<string, number>;
  models: RecordedTrial[];
}

type AsJson = 'params' | 'metrics' | 'table_versions';
type StoredRow = Omit<RecordedRun & RecordedTrial, AsJson | 'models'> & Record<AsJson, string>;

export async function recordRun(context: Context, run: Run): Promise<void> {
  const rows = run.trained.flatMap(({ target, report, trials }) =>
    trials.map(({ model, params, metrics }) => {
      const selected = model === report.selected;
      const asJson = [params, metrics, run.tableVersions].map((value) => JSON.stringify(value));
      const path = selected ? report.model_path : null;
      return [
        run.id,
        run.startedAt,
        report.as_of,
        target,
        model,
        selected,
        metrics.accuracy,
        metrics.f1,
        ...asJson,
        path,
      ];
    }),
  );
  const trials = await context.local.load(runsTable.columns, [rows]);
  await appendRows({ ...context, engine: context.local }, runsTable, 'train', { sql: `SELECT * FROM ${trials}` });
}

/** Newest first; within a run, the tier models, the tier forecasts and then the rest, each from the highest F1 down. */
export async function listRuns(context: Context): Promise<RecordedRun[]> {
  const stored = await scanTable(context.local, await openTable(context.store, runsTable));
  const rows = await context.local.query<StoredRow>(
    "SELECT * FROM {{stored}} ORDER BY started_at DESC, run_id, target NOT IN ('tier', 'forecast'), target DESC, f1 DESC, model",
    { stored },
  );
  const runs = new Map<string, RecordedRun>();
  for (const row of rows) {
    const { run_id, started_at, as_of, table_versions, target, model, selected, model_path, params, metrics } = row;
    if (!runs.has(run_id))
      runs.set(run_id, { run_id, started_at, as_of, table_versions: JSON.parse(table_versions), models: [] });
    const { models } = runs.get(run_id)!;
    models.push({ target, model, selected, model_path, params: JSON.parse(params), metrics: JSON.parse(metrics) });
  }
  return [...runs.values()];
}

/** The runs that the ids name, or with no ids the last two, the older first. `all` is newest first. */
export function pickRuns(all: readonly RecordedRun[], ids: readonly string[]): RecordedRun[] {
  if (ids.length > 0) return ids.map((id) => findRun(all, id));
  if (all.length < 2)
    throw new PipelineError(`Comparing needs two runs, and the lake has ${all.length}. Run \`pipeline train\`.`);
  return all.slice(0, 2).reverse();
}

/** The run whose id starts with the text. */
function findRun(runs: readonly RecordedRun[], id: string): RecordedRun {
  const [run, ...others] = runs.filter(({ run_id }) => run_id.startsWith(id));
  if (!run) throw usageError(`There is no run ${id}. \`pipeline runs\` lists them.`);
  if (others.length > 0) throw usageError(`Several runs start with "${id}". Give more of the id.`);
  return run;
}
