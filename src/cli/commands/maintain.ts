import type { Command } from 'commander';
import { addExamples, type Perform } from '../../terminal/command.ts';
import { formatBytes, formatNumber, formatTable, plural, printable, right } from '../../terminal/format.ts';
import { duration } from '../../terminal/parsers.ts';
import { loadMaintenance, maintain, type MaintainOptions, type MaintainResult } from '../../upkeep/maintain.ts';

const listedKeys = 10;

export async function define(command: Command, perform: Perform): Promise<void> {
  command
    .option('--dry-run', 'say what would be done, and change nothing')
    .option('--grace <duration>', 'how long replaced files stay, for readers and old versions (default: 7d)', duration);
  const steps = await loadMaintenance();
  for (const option of steps.flatMap(({ flags }) => flags?.() ?? [])) command.addOption(option);
  addExamples(command, ['maintain --dry-run', 'maintain', ...steps.flatMap(({ examples = [] }) => examples)]);
  perform<MaintainOptions>(command, async (context, options) => {
    const { reports, ...result } = await maintain(context, options);
    return {
      json: Object.assign({}, result, ...reports.map(({ json }) => json)),
      text: describe({ ...result, reports }),
    };
  });
}

function describe({ dry_run, tables, leftovers, left_alone, reports }: MaintainResult): string {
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
    ...describeLeftAlone(left_alone),
    ...reports.flatMap(({ lines = [] }) => lines),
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
