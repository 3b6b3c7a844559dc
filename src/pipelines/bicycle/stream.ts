import type { Context } from '../../engine/context.ts';
import { readMessages } from '../../input/messages.ts';
import type { InputOptions } from '../../input/spec.ts';
import { openTable } from '../../lake/snapshot.ts';
import { consumeStream, type StreamResult, type StreamSource } from '../stream.ts';
import { snapshotSpec } from './spec.ts';
import { combine, nothingStored, type Stored, storeSnapshots } from './store.ts';
import { bicycleTable } from './tables.ts';

export async function streamSnapshots(
  context: Context,
  source: StreamSource,
  options: InputOptions & { maxGapMs: number },
): Promise<StreamResult & Stored> {
  let total = nothingStored;
  const result = await consumeStream(context, source, {
    topics: { [source.topic]: await openTable(context.store, bicycleTable) },
    async store(batch) {
      const { messages, offsets } = batch[source.topic]!;
      const input = await readMessages(context, messages, snapshotSpec(false), options);
      const stored = await storeSnapshots(context, input, { maxGapMs: options.maxGapMs, offsets });
      total = combine(total, stored);
      return stored;
    },
  });
  return { ...result, ...total };
}
