import type { Command } from 'commander';
import { addExamples, type Perform } from '../../../terminal/command.ts';
import { type Cell, formatTable, right } from '../../../terminal/format.ts';
import { listRuns, pickRuns, type RecordedRun, type RecordedTrial } from '../train/runs.ts';
import { score } from './layout.ts';

export function define(command: Command, perform: Perform): void {
  command
    .argument('[ids...]', 'one run to show in full, or several to compare; the start of an id is enough')
    .option('--compare', 'with no ids, compare the last two runs');
  addExamples(command, ['runs --root pipeline-demo', 'runs --json --root pipeline-demo']);
  perform<{ compare?: boolean }>(command, async (context, { compare }, ids) => {
    const all = await listRuns(context);
    if (ids.length === 0 && !compare) return { json: { runs: all }, text: describeList(all) };
    const runs = pickRuns(all, ids);
    return { json: { runs }, text: runs.length === 1 ? describeRun(runs[0]!) : describeComparison(runs) };
  });
}

const scoreHeaders = ['Accuracy', 'F1', 'Top 5', 'Video WAPE', 'Act WAPE'];

function describeList(runs: readonly RecordedRun[]): string {
  if (runs.length === 0) return 'No training runs yet. Run `pipeline train`.';
  const rows = runs.flatMap((run) =>
    run.models
      .filter(({ selected }) => selected)
      .map((trial) => [run.run_id, startOf(run), run.as_of, targetOf(trial), trial.model, ...scoresOf(trial)]),
  );
  return formatTable(['Run', 'Started (UTC)', 'Data up to', 'Target', 'Chosen model', ...scoreHeaders], rows, {
    lesser: ['Started (UTC)', 'Accuracy', 'Data up to'],
  });
}

export function describeRun(run: RecordedRun): string {
  const rows = run.models.map((trial) => {
    const { features, ...params } = trial.params;
    const shown = features === undefined ? params : { ...params, features: String(features).split(',').length };
    return [targetOf(trial), trial.model, ...scoresOf(trial), trial.selected ? 'yes' : '', listOf(shown)];
  });
  return [
    `Run ${run.run_id}, started ${startOf(run)} UTC, on data up to ${run.as_of} (table versions: ${listOf(run.table_versions)})`,
    formatTable(['Target', 'Model', ...scoreHeaders, 'Chosen', 'Parameters'], rows, {
      lesser: ['Parameters', 'Accuracy'],
    }),
    ...run.models
      .filter(({ selected }) => selected)
      .map((trial) => `The ${trial.target} model is in ${trial.model_path}`),
  ].join('\n');
}

function describeComparison(runs: readonly RecordedRun[]): string {
  const chosen = (run: RecordedRun, target: string): string | undefined =>
    run.models.find((trial) => trial.selected && trial.target === target)?.model;
  const param = (run: RecordedRun, name: string): string | undefined =>
    run.models.find(({ params }) => name in params)?.params[name]?.toString();
  const facts: Record<string, (run: RecordedRun) => Cell> = {
    'Started (UTC)': startOf,
    'Data up to': (run) => run.as_of,
    'Table versions': (run) => listOf(run.table_versions),
    Seed: (run) => param(run, 'seed'),
    'Horizon (days)': (run) => param(run, 'horizon_days'),
    'Tier model': (run) => chosen(run, 'tier'),
    'Forecast model': (run) => chosen(run, 'forecast'),
    'Views model': (run) => chosen(run, 'views'),
  };
  const nameOf = ({ target, model }: RecordedTrial): string => `${target} ${model}`;
  const changesIn = (metric: string): Cell[][] => {
    const scored = runs.flatMap((run) => run.models.filter(({ metrics }) => metric in metrics));
    return [...new Set(scored.map(nameOf))].map((name) => {
      const values = runs.map((run) => run.models.find((trial) => nameOf(trial) === name)?.metrics[metric]);
      const change = (values.at(-1) ?? NaN) - (values[0] ?? NaN);
      return [
        name,
        ...values.map(score),
        Number.isNaN(change) ? null : right(`${change < 0 ? '' : '+'}${change.toFixed(3)}`),
      ];
    });
  };
  const ids = runs.map((run) => run.run_id);
  const factRows = Object.entries(facts).map(([name, read]) => [name, ...runs.map(read)]);
  const tables = Object.entries({ 'Video WAPE': 'video_wape', 'Act WAPE': 'act_wape', F1: 'f1' }).flatMap(
    ([title, metric]) => {
      const rows = changesIn(metric);
      return rows.length > 0 ? formatTable([title, ...ids, 'Change'], rows) : [];
    },
  );
  return [formatTable(['Run', ...ids], factRows), ...tables].join('\n\n');
}

function startOf(run: RecordedRun): string {
  return run.started_at.slice(0, 19).replace('T', ' ');
}

function targetOf({ target, params }: RecordedTrial): string {
  return params.horizon_days === undefined ? target : `${target} ${params.horizon_days}d`;
}

function scoresOf({ metrics }: RecordedTrial): Cell[] {
  return [metrics.accuracy, metrics.f1, metrics.precision_at_5, metrics.video_wape, metrics.act_wape].map(score);
}

function listOf(values: object): string {
  return Object.entries(values)
    .map(([name, value]) => `${name}=${value}`)
    .join(' ');
}
