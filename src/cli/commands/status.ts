import type { Command } from 'commander';
import { type KpopProgress, kpopProgress } from '../../pipelines/kpop/pending.ts';
import { stuckJobs } from '../../pipelines/review/pending.ts';
import { type TableStatus, tableStatuses } from '../../pipelines/status.ts';
import { addExamples } from '../examples.ts';
import { formatAge, formatBytes, formatTable, plural, right } from '../format.ts';
import { perform } from '../perform.ts';
import { describeStuckJobs } from '../review-report.ts';

export function define(command: Command): void {
  addExamples(command, ['status', 'status --json']);
  perform(command, async (context) => {
    const root = context.store.locate('');
    const tables = await tableStatuses(context);
    const kpop = await kpopProgress(context);
    const stuck = await stuckJobs(context);
    const pending = [...pendingKpop(kpop), ...describeStuckJobs(stuck)];
    const ago = (time: string): string => `${formatAge(context.now() - Date.parse(time))} ago`;
    const sections = [
      `Lake: ${root}`,
      describeTables(tables, ago),
      kpop.last_fetched_at && `YouTube data was last fetched ${ago(kpop.last_fetched_at)} (${kpop.last_fetched_at}).`,
      pending.length === 0 ? 'Nothing is pending.' : ['Pending:', ...pending].join('\n  '),
    ];
    return { json: { root, tables, kpop, stuck_jobs: stuck, pending }, text: sections.filter(Boolean).join('\n\n') };
  });
}

function describeTables(tables: TableStatus[], ago: (time: string) => string): string {
  const written = tables.filter((table) => table.version !== null);
  if (written.length === 0)
    return 'It has no tables yet. Start with `pipeline run --from PATH`, or try `pipeline demo`.';
  const unwritten = tables.filter((table) => table.version === null).map((table) => table.name);
  const table = formatTable(
    ['Table', 'Rows', 'Files', 'Size', 'Version', 'Updated'],
    written.map(({ name, rows, files, bytes, version, updated_at }) => [
      name,
      rows,
      files,
      right(formatBytes(bytes)),
      version,
      updated_at && ago(updated_at),
    ]),
  );
  return unwritten.length === 0 ? table : `${table}\nNot written yet: ${unwritten.join(', ')}`;
}

function pendingKpop({ landing_files, bronze_rows, silver_is_behind, gold_is_behind }: KpopProgress): string[] {
  return [
    landing_files > 0 && `bronze has ${plural(landing_files, 'landing file')} to take: run \`pipeline bronze\``,
    silver_is_behind && `silver has ${plural(bronze_rows, 'bronze row')} to read: run \`pipeline silver\``,
    gold_is_behind && 'gold is older than silver: run `pipeline gold`',
  ].filter((line) => line !== false);
}
