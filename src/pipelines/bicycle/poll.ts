import { setTimeout as sleep } from 'node:timers/promises';
import { type Context, inScope } from '../../engine/context.ts';
import { readMessages } from '../../input/messages.ts';
import { reportReading } from '../../input/notes.ts';
import { openTable } from '../../lake/snapshot.ts';
import { messageOf } from '../../runtime/errors.ts';
import { secondMs } from '../../runtime/time.ts';
import { clockIn } from './clock.ts';
import { type Feed, isTemporary } from './feeds.ts';
import { gbfsZoneNotes } from './notes.ts';
import type { StationRow } from './replies.ts';
import { type Settings, settingsOf } from './settings.ts';
import { snapshotSpec } from './spec.ts';
import { batchStorer, type Stored } from './store.ts';
import { bicycleTable } from './tables.ts';

export interface Polling {
  feed: Feed;
  intervalMs: number;
  once: boolean;
}

/**
 * Hands each poll to `take`, and returns how many there were. A poll is whole or not at all. When the API is down,
 * a single poll fails, and a loop waits for the next.
 */
export async function pollStations(
  context: Context,
  { feed, intervalMs, once }: Polling,
  take: (rows: StationRow[], at: number) => Promise<void>,
): Promise<number> {
  const stop = context.stopSignal();
  let polls = 0;
  while (!stop.aborted) {
    const started = performance.now();
    const now = context.now();
    const at = now - (now % secondMs);
    const rows = await feed.fetchStations(stop).catch((error: unknown) => {
      if (stop.aborted) return;
      if (once || !isTemporary(error)) throw error;
      context.log.warn(`This poll is skipped. ${messageOf(error)}`);
    });
    if (rows?.length === 0) context.log.warn(`The ${feed.name} lists no stations at the moment.`);
    if (rows) {
      await take(rows, at);
      polls++;
    }
    // `crt_dttm` counts seconds, so a second poll in the same one, even by the next run, would pass for a repeat.
    const pauseMs = Math.max(once ? 0 : intervalMs, at + secondMs - now) - (performance.now() - started);
    await sleep(Math.max(0, pauseMs + 1), undefined, { signal: stop }).catch(() => {});
    if (once) break;
  }
  return polls;
}

export async function pollIntoLake(
  context: Context,
  polling: Polling,
  asked: Partial<Settings>,
): Promise<Stored & { polls: number }> {
  const table = await openTable(context.store, bicycleTable);
  const { timeZone, maxGapMs } = settingsOf(table, asked);
  const guesses = polling.feed.isGbfs ? gbfsZoneNotes(table, asked) : [];
  reportReading(context, [], guesses);
  if (polling.intervalMs >= maxGapMs && !polling.once)
    context.log.warn('Polls that are more than --max-gap apart are all baselines. Shorten --interval.');
  const storer = batchStorer({ timeZone, maxGapMs: asked.maxGapMs, source: polling.feed.name });
  const polls = await pollStations(context, polling, async (rows, at) => {
    const source = `poll ${clockIn(timeZone, at)}`;
    const messages = rows.map((row, index) => ({ source, line: index + 1, value: Buffer.from(JSON.stringify(row)) }));
    const stored = await inScope(context, async (poll) =>
      storer.store(poll, await readMessages(poll, messages, snapshotSpec(true, timeZone)), { at }),
    );
    context.log.info(`${source}: ${stored.rows} rows (${stored.added} new, ${stored.rejected} rejected)`);
  });
  const total = storer.total();
  return { ...total, notes: [...guesses, ...total.notes], polls };
}
