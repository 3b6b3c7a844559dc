import { Option } from 'commander';
import { formatBytes, formatNumber, plural } from '../../../terminal/format.ts';
import { duration } from '../../../terminal/parsers.ts';
import type { Maintenance } from '../../pipeline.ts';
import { compressTakenLanding } from '../bronze/compress-landing.ts';
import { applyRetention, rawTables, type RetentionResult } from '../retention/retention.ts';
import { retentionFlags, type RetentionOptions, ruleOf } from '../retention/rule.ts';
import { pruneModels } from '../train/prune.ts';
import { landingCompressedAfterMs } from './tidy.ts';

/** Durations are in milliseconds. */
interface Options extends RetentionOptions {
  dryRun: boolean;
  pruneModels?: number;
}

export const maintenance: Maintenance = {
  flags: () => [
    ...retentionFlags(),
    new Option(
      '--prune-models <age>',
      'also remove saved models and artifacts/mlruns runs older than this; those in use stay',
    ).argParser(duration),
  ],
  examples: ['maintain --retain 30d --dry-run'],
  async run(context, options: Options) {
    const { dryRun, pruneModels: olderThanMs } = options;
    const rule = ruleOf(options);
    const retention = rule ? await applyRetention(context, rule, dryRun) : null;
    const compressed = await compressTakenLanding(context, { olderThan: landingCompressedAfterMs, dryRun });
    const pruned = olderThanMs === undefined ? null : await pruneModels(context, { olderThanMs, dryRun });
    const lines = [
      compressed.files > 0 &&
        `Compressed ${plural(compressed.files, 'landing file')} (${formatBytes(compressed.bytes_before)}).`,
      pruned &&
        `Removed ${plural(pruned.models, 'old model')} and ${plural(pruned.mlflow_runs, 'MLflow run')} (${formatBytes(pruned.bytes)}).`,
      ...(retention ? describeRetention(retention) : []),
    ];
    return {
      json: { retention, pruned_models: pruned, compressed },
      lines: lines.flatMap((line) => line || []),
      purge: retention ? rawTables : [],
    };
  },
};

function describeRetention(retention: RetentionResult): (string | false)[] {
  const {
    cutoff,
    titles_cutoff,
    video_counts,
    bronze_titles,
    side_rows,
    bronze_rows,
    reject_rows,
    file_rows,
    files_removed,
    files_trimmed,
    titles,
    waiting,
  } = retention;
  return [
    cutoff === titles_cutoff
      ? `Raw YouTube data fetched before ${cutoff}:`
      : `Titles read before ${titles_cutoff}${cutoff ? `, and counts before ${cutoff}` : ''}:`,
    `  ${plural(bronze_rows, 'bronze row')} and ${plural(reject_rows, 'reject')} removed`,
    `  ${plural(file_rows, 'row')} of landing files and samples removed (${plural(files_removed, 'whole file')}, ${formatNumber(files_trimmed)} trimmed)`,
    bronze_titles > 0 && `  the titles of ${plural(bronze_titles, 'bronze row')} removed`,
    side_rows > 0 && `  ${plural(side_rows, 'row')} of chart places, premieres and subscribers removed`,
    video_counts > 0 && `  the last counts of ${plural(video_counts, 'video')} removed`,
    titles > 0 && `  the titles of ${plural(titles, 'video')} removed`,
    waiting.landing_files + waiting.bronze_rows > 0 &&
      `  ${plural(waiting.landing_files, 'landing file')} and ${plural(waiting.bronze_rows, 'old bronze row')} stay until they are counted: run \`pipeline run\`, then this again`,
  ];
}
