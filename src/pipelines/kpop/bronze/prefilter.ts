import type { Context } from '../../../engine/context.ts';
import type { Relation } from '../../../engine/engine.ts';
import { scanTable } from '../../../engine/tables.ts';
import type { Snapshot } from '../../../lake/snapshot.ts';
import {
  type Bloom,
  type BloomFault,
  type BloomSettings,
  buildBloom,
  faultOf,
  idsOf,
  readBloom,
  writeBloom,
} from './bloom.ts';
import { countColumns, filesTakenSince, lastBatch, tableIdOf } from './state.ts';

export interface BloomReport {
  /** Why the filter was made again, if it was. */
  rebuilt: BloomFault | null;
  /** Ids of this batch that the filter held already, or thought so. */
  hits: number;
  count: number;
  capacity: number;
}

const recentRowsSql = `SELECT video_id, fetched_at, ${countColumns.join(', ')}
  FROM {{bronze}} WHERE ingested_at >= $since AND {{isCandidate}}`;

/** Repairs the filter when there is nothing new to take. */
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

/** The filter with a batch's ids added. */
export interface Prefilter {
  /** The ids that it held before. */
  known: string[];
  /** Call it after the batch is committed. */
  save(committed: Snapshot): Promise<BloomReport>;
}

/** Undefined on a cluster, where a join is cheaper than sending every id here. The filter is rebuilt when next needed. */
export async function addToFilter(
  context: Context,
  bronze: Snapshot,
  settings: BloomSettings,
  incoming: Relation,
): Promise<Prefilter | undefined> {
  const { engine, store } = context;
  if (engine.kind === 'spark') return undefined;
  const { relation: ids, rows: idCount } = await engine.materialize(`SELECT DISTINCT video_id FROM ${incoming}`);
  const { bloom, rebuilt } = await openBloom(context, bronze, settings, idCount);
  const { filter, about } = bloom;
  const known: string[] = [];
  for await (const packet of idsOf(engine, ids, idCount)) {
    const unknown: string[] = [];
    for (const id of packet) (about.count > 0 && filter.has(id) ? known : unknown).push(id);
    for (const id of unknown) filter.add(id);
  }
  return {
    known,
    async save(committed) {
      Object.assign(about, {
        table_id: tableIdOf(committed),
        batch: lastBatch(committed),
        count: about.count + idCount - known.length,
        oldest_at: about.oldest_at ?? context.now(),
      });
      await writeBloom(store, bloom);
      return { rebuilt, hits: known.length, count: about.count, capacity: about.capacity };
    },
  };
}

/** The rows taken within the look-back that a batch may repeat. With a filter, only those of the ids that it held. */
export async function findRecent(
  { engine, now }: Context,
  bronze: Snapshot,
  { lookbackMs }: BloomSettings,
  prefilter: Prefilter | undefined,
): Promise<Relation> {
  const since = now() - lookbackMs;
  const files = prefilter?.known.length === 0 ? [] : filesTakenSince(bronze, since);
  const known = prefilter && (await engine.load({ video_id: 'string' }, [prefilter.known.map((id) => [id])]));
  const isCandidate = known ? `video_id IN (SELECT video_id FROM ${known})` : 'true';
  return engine.view(recentRowsSql, { bronze: await scanTable(engine, bronze, { files }), since, isCandidate });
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
