import type { Command } from 'commander';
import type { RetentionResult } from '../../pipelines/kpop/retention/retention.ts';
import { maintain, type MaintainOptions, type MaintainResult } from '../../upkeep/maintain.ts';
import { addExamples } from '../../terminal/examples.ts';
import { formatBytes, formatNumber, formatTable, plural, printable, right } from '../../terminal/format.ts';
import { duration } from '../../terminal/parsers.ts';
import type { Perform } from '../../terminal/command.ts';

const listedKeys = 10;

export function define(command: Command, perform: Perform): void {
  command
    .option('--dry-run', 'say what would be done, and change nothing')
    .option('--grace <duration>', 'how long replaced files stay, for readers and old versions (default: 7d)', duration)
    .option('--retain <duration>', 'also delete raw YouTube rows fetched longer ago than this; totals stay', duration)
    .option(
      '--prune-models <age>',
      'also remove saved models and artifacts/mlruns runs older than this; those in use stay',
      duration,
    );
  addExamples(command, ['maintain --dry-run', 'maintain', 'maintain --retain 30d --dry-run']);
  perform<MaintainOptions>(command, async (context, options) => {
    const result = await maintain(context, options);
    return { json: result, text: describe(result) };
  });
}

function describe({
  dry_run,
  tables,
  leftovers,
  left_alone,
  retention,
  pruned_models: pruned,
}: MaintainResult): string {
  const changed = tables.filter((table) => table.files_compacted + table.files_removed > 0);
  const table = formatTable(
    ['Table', 'Compacted', 'Files removed', 'Freed'],
    changed.map((row) => [
      row.table,
      right(
        row.files_compacted > 0 ? `${formatNumber(row.files_compacted)} → ${plural(row.compacted_into, 'file')}` : '',
      ),
      row.files_removed,
      right(formatBytes(row.bytes_removed)),
    ]),
  );
  return [
    dry_run && 'Dry run: nothing was changed. A real run would do this:',
    changed.length > 0 ? table : 'No table needs compacting or has unused files old enough to remove.',
    leftovers.files_removed > 0 && `Removed ${plural(leftovers.files_removed, 'unfinished file')} of killed runs.`,
    pruned &&
      `Removed ${plural(pruned.models, 'old model')} and ${plural(pruned.mlflow_runs, 'MLflow run')} (${formatBytes(pruned.bytes)}).`,
    ...describeLeftAlone(left_alone),
    ...(retention ? describeRetention(retention) : []),
  ]
    .filter(Boolean)
    .join('\n');
}

function describeLeftAlone(keys: string[]): string[] {
  if (keys.length === 0) return [];
  const shown = keys.slice(0, listedKeys).map((key) => `  ${printable(key)}`);
  const rest =
    keys.length > listedKeys ? [`  and ${formatNumber(keys.length - listedKeys)} more; --json lists all`] : [];
  return ['Left alone, because pipeline did not write them:', ...shown, ...rest];
}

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
