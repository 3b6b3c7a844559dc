import type { Context } from '../../engine/context.ts';
import { readMessages } from '../../input/messages.ts';
import type { InputOptions } from '../../input/spec.ts';
import { openTable } from '../../lake/snapshot.ts';
import { consumeStream, type StreamResult, type StreamSource } from '../../steps/stream.ts';
import { batchStorer } from './batches.ts';
import { type Settings, settingsOf } from './settings.ts';
import { snapshotSpec } from './spec.ts';
import type { Stored } from './store.ts';
import { bicycleTable } from './tables.ts';

export async function streamSnapshots(
  context: Context,
  source: StreamSource,
  options: InputOptions & Partial<Settings>,
): Promise<StreamResult & Stored> {
  const table = await openTable(context.store, bicycleTable);
  const { timeZone } = settingsOf(table, options);
  const storer = batchStorer({ timeZone, maxGapMs: options.maxGapMs, source: `topic ${source.topic}` });
  const result = await consumeStream(context, source, {
    topics: { [source.topic]: table },
    async store(context, batch) {
      const { messages, offsets } = batch[source.topic]!;
      const input = await readMessages(context, messages, snapshotSpec(false, timeZone), options);
      return storer.store(context, input, { offsets });
    },
  });
  return { ...result, ...storer.total() };
}
