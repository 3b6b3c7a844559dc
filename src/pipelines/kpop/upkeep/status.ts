import type { Context } from '../../../engine/context.ts';
import { formatAge, plural } from '../../../terminal/format.ts';
import type { StatusReport } from '../../pipeline.ts';
import { describeWatch, watchStatus } from '../youtube/status.ts';
import { type KpopProgress, kpopProgress } from './pending.ts';

export async function status(context: Context): Promise<StatusReport> {
  const kpop = await kpopProgress(context);
  const watch = await watchStatus(context);
  const { last_fetched_at: fetched } = kpop;
  const paragraphs = [
    fetched &&
      `YouTube data was last fetched ${formatAge(context.now() - Date.parse(fetched))} ago (${fetched}). Days are in ${kpop.timezone}.`,
    watch && describeWatch(watch),
    describeGoldState(kpop),
  ];
  return { json: { kpop, watch }, paragraphs: paragraphs.flatMap((text) => text || []), pending: pendingKpop(kpop) };
}

/** Says when gold is not what a plain run would leave, since `query`, the dashboard and the exports all show it. */
function describeGoldState({ gold_as_of, gold_flags, last_fetched_day }: KpopProgress): string | undefined {
  const isEarlier = gold_as_of !== null && gold_as_of < (last_fetched_day ?? '');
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
