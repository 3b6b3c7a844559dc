import type { Context } from '../../../engine/context.ts';
import { scanTable } from '../../../engine/tables.ts';
import type { Snapshot } from '../../../lake/snapshot.ts';
import {
  type Bloom,
  type BloomFault,
  type BloomSettings,
  buildBloom,
  faultOf,
  readBloom,
  writeBloom,
} from './bloom.ts';
import { filesTakenSince, positionOf } from './state.ts';

export interface BloomReport {
  /** Why the filter was made again, if it was. */
  rebuilt: BloomFault | null;
  /** Ids of this batch that the filter knew, or thought so: only these were looked up in the table. */
  hits: number;
  count: number;
  capacity: number;
}

export interface Prefilter {
  /** Call after the batch is committed. */
  save(committed: Snapshot): Promise<BloomReport | null>;
}

const recentRows = `SELECT video_id, view_count, like_count, comment_count, engagement_score
  FROM recent_bronze WHERE ingested_at >= $since`;

/** Mends the filter when there is nothing new to take. */
export async function refreshBloom(
  context: Context,
  bronze: Snapshot,
  settings: BloomSettings,
): Promise<BloomReport | null> {
  if (context.engine.kind === 'spark' || bronze.version < 0) return null;
  const { bloom, rebuilt } = await openBloom(context, bronze, settings, 0);
  if (rebuilt) await writeBloom(context.store, bloom);
  return { rebuilt, hits: 0, count: bloom.about.count, capacity: bloom.about.capacity };
}

/** Defines `taken_before`: the recent bronze rows of which `incoming` may hold duplicates. */
export async function findTakenBefore(
  context: Context,
  bronze: Snapshot,
  settings: BloomSettings,
  incoming: string,
): Promise<Prefilter> {
  const { engine } = context;
  const now = context.now();
  const since = now - settings.lookbackMs;
  const scanRecent = (files = filesTakenSince(bronze, since)): Promise<void> =>
    scanTable(engine, bronze, { as: 'recent_bronze', files });

  // On a cluster the join is cheaper than sending every id here. The filter goes stale, and is rebuilt when next needed.
  if (engine.kind === 'spark') {
    await scanRecent();
    await engine.view('taken_before', recentRows, { since });
    return { save: async () => null };
  }

  const idCount = await engine.materialize('incoming_ids', `SELECT DISTINCT video_id FROM ${incoming}`);
  const { bloom, rebuilt } = await openBloom(context, bronze, settings, idCount);
  const { filter, about } = bloom;
  const knowsSome = about.count > 0;
  let hits = 0;
  async function* passThroughFilter(): AsyncIterable<[string][]> {
    for await (const rows of engine.stream<[string]>('SELECT video_id FROM incoming_ids')) {
      const known = knowsSome ? rows.filter(([id]) => filter.has(id)) : [];
      for (const [id] of rows) filter.add(id);
      hits += known.length;
      yield known;
    }
  }
  await engine.load('bloom_hits', { video_id: 'string' }, passThroughFilter());
  await engine.drop('incoming_ids');
  await scanRecent(hits === 0 ? [] : undefined);
  await engine.view('taken_before', `${recentRows} AND video_id IN (SELECT video_id FROM bloom_hits)`, { since });

  return {
    async save(committed) {
      const { tableId, batch } = positionOf(committed);
      Object.assign(about, {
        table_id: tableId,
        batch,
        count: about.count + idCount - hits,
        oldest_at: about.oldest_at ?? now,
      });
      await writeBloom(context.store, bloom);
      return { rebuilt, hits, count: about.count, capacity: about.capacity };
    },
  };
}

async function openBloom(
  context: Context,
  bronze: Snapshot,
  settings: BloomSettings,
  incoming: number,
): Promise<{ bloom: Bloom; rebuilt: BloomFault | null }> {
  const stored = await readBloom(context.store);
  let fault: BloomFault | undefined;
  if (typeof stored === 'string') {
    fault = stored;
  } else {
    fault = faultOf(stored, bronze, settings, context.now());
    if (!fault && stored.about.count + incoming <= stored.about.capacity) return { bloom: stored, rebuilt: null };
  }
  const rebuilt = fault ?? 'overfull';
  if (rebuilt === 'corrupt') context.log.warn('The Bloom filter is corrupt; rebuilding it from bronze.');
  else context.log.debug(`the Bloom filter is ${rebuilt}; rebuilding it`);
  return { bloom: await buildBloom(context, bronze, settings, incoming), rebuilt };
}
