import type { Command } from 'commander';
import { type WatchStatus, watchStatus } from '../../pipelines/kpop/fetch/watch-status.ts';
import { type KpopProgress, kpopProgress } from '../../pipelines/kpop/pending.ts';
import { describeUnfinished, unfinishedWork } from '../../pipelines/parts/journal.ts';
import { stuckJobs } from '../../pipelines/review/pending.ts';
import { type TableStatus, tableStatuses } from '../../upkeep/status.ts';
import { addExamples } from '../../terminal/examples.ts';
import { formatAge, formatBytes, formatNumber, formatTable, plural, right } from '../../terminal/format.ts';
import type { Perform } from '../../terminal/command.ts';
import { describeStuckJobs } from '../../pipelines/review/output.ts';

export function define(command: Command, perform: Perform): void {
  addExamples(command, ['status', 'status --json']);
  perform(command, async (context) => {
    const root = context.store.locate('');
    const tables = await tableStatuses(context);
    const kpop = await kpopProgress(context);
    const stuck = await stuckJobs(context);
    const watch = await watchStatus(context);
    const parts = (await unfinishedWork(context.store)).map(describeUnfinished);
    const pending = [
      ...pendingKpop(kpop),
      ...describeStuckJobs(stuck),
      ...parts.map(({ detail, fix }) => `${detail}. ${fix}`),
    ];
    const ago = (time: string): string => `${formatAge(context.now() - Date.parse(time))} ago`;
    const sections = [
      `Lake: ${root}`,
      describeTables(tables, ago),
      kpop.last_fetched_at && `YouTube data was last fetched ${ago(kpop.last_fetched_at)} (${kpop.last_fetched_at}).`,
      watch && describeWatch(watch),
      describeGoldState(kpop),
      pending.length === 0 ? 'Nothing is pending.' : ['Pending:', ...pending].join('\n  '),
    ];
    return {
      json: { root, tables, kpop, watch, stuck_jobs: stuck, pending },
      text: sections.filter(Boolean).join('\n\n'),
    };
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

function describeWatch(watch: WatchStatus): string {
  const { videos, measured, channels, channels_complete: complete, quota, quota_needed, quota_minimum } = watch;
  const share = videos > 0 ? ` (${Math.floor((100 * measured) / videos)}%)` : '';
  const verdict =
    quota >= quota_needed
      ? 'which covers it'
      : quota >= quota_minimum
        ? 'so videos take turns'
        : `too little to keep them all measured: raise it to at least ${formatNumber(quota_minimum)}`;
  return [
    `Watch list: ${formatNumber(measured)} of ${plural(videos, 'video')} measured in the last 7 days${share}.`,
    `Back catalogues: ${complete} of ${plural(channels, 'channel')} complete.`,
    `Reading the whole list takes ${plural(quota_needed, 'unit')} a run. --quota was ${formatNumber(quota)}, ${verdict}.`,
  ].join('\n  ');
}

/** Says when gold is not what a plain run would leave, since `query`, the dashboard and the exports all show it. */
function describeGoldState({ gold_as_of, gold_flags, last_fetched_at }: KpopProgress): string | undefined {
  const isEarlier = gold_as_of !== null && gold_as_of < (last_fetched_at?.slice(0, 10) ?? '');
  if (!isEarlier && gold_flags.length === 0) return undefined;
  const day = `Gold is as of ${gold_as_of}${isEarlier ? ', which is earlier than the last fetch' : ''}`;
  const flags = gold_flags.length > 0 ? `, and was written with ${gold_flags.join(' ')}` : '';
  return `${day}${flags}. A plain \`pipeline gold\` ranks everything, with the default flags.`;
}

function pendingKpop(progress: KpopProgress): string[] {
  const { landing_files, bronze_rows, silver_is_behind, gold_is_behind, bronze_was_replaced, needs_migration } =
    progress;
  const unread = bronze_was_replaced
    ? 'bronze was restored or changed by another program, so silver must be rebuilt'
    : `silver has ${plural(bronze_rows, 'bronze row')} to read`;
  return [
    needs_migration && 'the K-POP tables are in format 1: `pipeline run` migrates them',
    landing_files > 0 && `bronze has ${plural(landing_files, 'landing file')} to take: run \`pipeline bronze\``,
    silver_is_behind && `${unread}: run \`pipeline silver\``,
    gold_is_behind && 'gold is older than silver: run `pipeline gold`',
  ].filter((line) => line !== false);
}
