import { setTimeout as sleep } from 'node:timers/promises';
import type { Context } from '../../engine/context.ts';
import { readMessages } from '../../input/messages.ts';
import { messageOf } from '../../runtime/errors.ts';
import { secondMs } from '../../runtime/time.ts';
import type { StationRow } from './api-reply.ts';
import { fetchStations, isTemporary, type SeoulApi } from './seoul-api.ts';
import { seoulClock } from './seoul-time.ts';
import { snapshotSpec } from './spec.ts';
import { combine, nothingStored, type Stored, storeSnapshots } from './store.ts';

export interface Polling {
  api: SeoulApi;
  intervalMs: number;
  once: boolean;
}

/**
 * Hands each poll to `take`, and returns how many there were. A poll is whole or not at all. When the API is down,
 * a single poll fails, and a loop waits for the next.
 */
export async function pollStations(
  context: Context,
  { api, intervalMs, once }: Polling,
  take: (rows: StationRow[], at: number) => Promise<void>,
): Promise<number> {
  const stop = context.stopSignal();
  let polls = 0;
  while (!stop.aborted) {
    const started = performance.now();
    const now = context.now();
    const at = now - (now % secondMs);
    const rows = await fetchStations(api, stop).catch((error: unknown) => {
      if (stop.aborted) return;
      if (once || !isTemporary(error)) throw error;
      context.log.warn(`This poll is skipped. ${messageOf(error)}`);
    });
    if (rows?.length === 0) context.log.warn('The Seoul API lists no stations at the moment.');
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
  maxGapMs: number,
): Promise<Stored & { polls: number }> {
  let total = nothingStored;
  const polls = await pollStations(context, polling, async (rows, at) => {
    const source = `poll ${seoulClock(at)}`;
    const messages = rows.map((row, index) => ({ source, line: index + 1, value: Buffer.from(JSON.stringify(row)) }));
    const input = await readMessages(context, messages, snapshotSpec(true));
    const stored = await storeSnapshots(context, input, { maxGapMs, at });
    total = combine(total, stored);
    context.log.info(`${source}: ${stored.rows} rows (${stored.added} new, ${stored.rejected} rejected)`);
  });
  return { ...total, polls };
}
