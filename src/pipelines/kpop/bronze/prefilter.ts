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
  /** Ids of this batch that the filter knew, or thought so: only these were looked up in the table. */
  hits: number;
  count: number;
  capacity: number;
}

export interface Prefilter {
  /** The rows taken within the look-back that the incoming ones may repeat. */
  recent: Relation;
  /** Saves the filter. Call it after the batch is committed. */
  finish(committed: Snapshot): Promise<BloomReport | null>;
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

/** Passes the incoming ids through the filter. Bronze is read only if `needsRecent`, and only for the ids that it knows. */
export async function findRecent(
  context: Context,
  bronze: Snapshot,
  settings: BloomSettings,
  incoming: Relation,
  needsRecent: boolean,
): Promise<Prefilter> {
  const { engine } = context;
  const now = context.now();
  const since = now - settings.lookbackMs;
  async function defineRecent(isNeeded: boolean, isCandidate: string): Promise<Relation> {
    const files = isNeeded ? filesTakenSince(bronze, since) : [];
    const rows = await scanTable(engine, bronze, { files });
    return engine.view(recentRowsSql, { bronze: rows, since, isCandidate });
  }

  // On a cluster the join is cheaper than sending every id here. The filter goes stale, and is rebuilt when next needed.
  if (engine.kind === 'spark') return { recent: await defineRecent(needsRecent, 'true'), finish: async () => null };

  const { relation: incomingIds, rows: idCount } = await engine.materialize(
    `SELECT DISTINCT video_id FROM ${incoming}`,
  );
  const { bloom, rebuilt } = await openBloom(context, bronze, settings, idCount);
  const { filter, about } = bloom;
  const knowsSome = about.count > 0;
  let hits = 0;
  async function* passThroughFilter(): AsyncIterable<[string][]> {
    for await (const ids of idsOf(engine, incomingIds, idCount)) {
      const known: [string][] = [];
      const unknown: string[] = [];
      for (const id of ids) {
        if (knowsSome && filter.has(id)) known.push([id]);
        else unknown.push(id);
      }
      for (const id of unknown) filter.add(id);
      hits += known.length;
      if (needsRecent) yield known;
    }
  }
  const knownIds = await engine.load({ video_id: 'string' }, passThroughFilter());

  return {
    recent: await defineRecent(needsRecent && hits > 0, `video_id IN (SELECT video_id FROM ${knownIds})`),
    async finish(committed) {
      Object.assign(about, {
        table_id: tableIdOf(committed),
        batch: lastBatch(committed),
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
