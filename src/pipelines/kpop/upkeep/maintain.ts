import { Option } from 'commander';
import { formatBytes, formatNumber, plural } from '../../../terminal/format.ts';
import { duration } from '../../../terminal/parsers.ts';
import type { Maintenance } from '../../pipeline.ts';
import { applyRetention, rawTables, type RetentionResult } from '../retention/retention.ts';
import { pruneModels } from '../train/prune.ts';

/** Durations are in milliseconds. */
interface Options {
  dryRun: boolean;
  retain?: number;
  pruneModels?: number;
}

export const maintenance: Maintenance = {
  flags: () => [
    new Option(
      '--retain <duration>',
      'also delete raw YouTube rows fetched longer ago than this; totals stay',
    ).argParser(duration),
    new Option(
      '--prune-models <age>',
      'also remove saved models and artifacts/mlruns runs older than this; those in use stay',
    ).argParser(duration),
  ],
  examples: ['maintain --retain 30d --dry-run'],
  async run(context, { dryRun, retain, pruneModels: olderThanMs }: Options) {
    const retention =
      retain === undefined ? null : await applyRetention(context, { cutoff: context.now() - retain, dryRun });
    const pruned = olderThanMs === undefined ? null : await pruneModels(context, { olderThanMs, dryRun });
    const lines = [
      pruned &&
        `Removed ${plural(pruned.models, 'old model')} and ${plural(pruned.mlflow_runs, 'MLflow run')} (${formatBytes(pruned.bytes)}).`,
      ...(retention ? describeRetention(retention) : []),
    ];
    return {
      json: { retention, pruned_models: pruned },
      lines: lines.flatMap((line) => line || []),
      purge: retention ? rawTables : [],
    };
  },
};

function describeRetention(retention: RetentionResult): (string | false)[] {
  const { cutoff, bronze_rows, reject_rows, file_rows, files_removed, files_trimmed, titles, waiting } = retention;
  return [
    `Raw YouTube data fetched before ${cutoff}:`,
    `  ${plural(bronze_rows, 'bronze row')} and ${plural(reject_rows, 'reject')} removed`,
    `  ${plural(file_rows, 'row')} of landing files and samples removed (${plural(files_removed, 'whole file')}, ${formatNumber(files_trimmed)} trimmed)`,
    titles > 0 && `  the titles of ${plural(titles, 'video')} removed`,
    waiting.landing_files + waiting.bronze_rows > 0 &&
      `  ${plural(waiting.landing_files, 'landing file')} and ${plural(waiting.bronze_rows, 'old bronze row')} stay until they are counted: run \`pipeline run\`, then this again`,
  ];
}
