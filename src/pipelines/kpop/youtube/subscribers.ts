// Subscribers of the acts' own channels, once a day. YouTube rounds them down to three significant figures.
import { appendRows } from '../../../engine/append.ts';
import type { Context } from '../../../engine/context.ts';
import { scanTable } from '../../../engine/tables.ts';
import { filesInRange } from '../../../lake/files.ts';
import { openTable } from '../../../lake/snapshot.ts';
import { hourMs } from '../../../runtime/time.ts';
import { subscribersTable } from '../bronze/tables.ts';
import type { Channel } from './channels.ts';
import { pageSize } from './client.ts';
import { RequestError } from './errors.ts';
import { checkBudget, type Session, type SubscriberCount } from './session.ts';

/** A daily job that starts a little earlier than yesterday's still reads them, and a second run of the day does not. */
const freshForMs = 12 * hourMs;

/** The ids of the acts' own channels whose subscribers have not been read today. */
export async function subscribersDue({ store, local, now }: Context, channels: Channel[]): Promise<string[]> {
  const period = { from: now() - freshForMs, to: now() };
  const snapshot = await openTable(store, subscribersTable);
  const files = filesInRange(snapshot.files, 'fetched_at', period.from, period.to);
  const read = await local.query<{ channel_id: string }>(
    'SELECT channel_id FROM {{counts}} WHERE @epoch_ms(fetched_at) BETWEEN $from AND $to',
    { counts: await scanTable(local, snapshot, { files }), ...period },
  );
  const fresh = new Set(read.map((row) => row.channel_id));
  return channels.filter(({ id, isShared }) => !isShared && !fresh.has(id)).map(({ id }) => id);
}

export async function readSubscribers(session: Session, channelIds: string[]): Promise<void> {
  const { context, youtube } = session;
  for (let at = 0; at < channelIds.length && !session.stop?.aborted && checkBudget(session, 1); at += pageSize) {
    const params = { part: ['statistics'], id: [channelIds.slice(at, at + pageSize).join(',')], maxResults: pageSize };
    try {
      for (const { id, statistics } of (await youtube.list({ resource: 'channels', params })).items) {
        const isShown = !statistics?.hiddenSubscriberCount && /^\d+$/.test(statistics?.subscriberCount ?? '');
        session.subscribers.push([id as string, isShown ? Number(statistics!.subscriberCount) : null, context.now()]);
      }
    } catch (error) {
      if (!(error instanceof RequestError)) throw error;
      context.log.warn(`Some subscriber counts were not read: ${error.message}`);
    }
  }
}

/** `landingFile` ties them to the rest of their fetch, for `undo`. */
export async function saveSubscribers(
  context: Context,
  counts: SubscriberCount[],
  landingFile?: string,
): Promise<void> {
  if (counts.length === 0) return;
  const read = await context.engine.load(subscribersTable.columns, [counts.map((count) => [...count, landingFile])]);
  await appendRows(context, subscribersTable, 'fetch', { sql: 'SELECT * FROM {{read}}', params: { read } });
}
