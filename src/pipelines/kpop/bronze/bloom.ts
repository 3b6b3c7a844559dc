// The filter of recently taken video ids. It is only a cache of bronze: whenever it may be wrong, it is made again.
import { createHash } from 'node:crypto';
import BloomFilterModule from 'bloom-filters/dist/bloom/bloom-filter.js';
import HashingModule from 'bloom-filters/dist/hashing/hashing.js';
import type { Context } from '../../../engine/context.ts';
import type { Engine, Relation } from '../../../engine/engine.ts';
import { scanTable } from '../../../engine/tables.ts';
import type { Snapshot } from '../../../lake/snapshot.ts';
import type { Store } from '../../../lake/store.ts';
import { dayMs } from '../../../runtime/time.ts';
import { filesTakenSince, lastBatch, tableIdOf } from './state.ts';

const idsPerPacket = 10_000;
const bloomKeys = { bits: 'artifacts/bronze_bloom.bin', about: 'artifacts/bronze_bloom.json' };

export interface BloomSettings {
  capacity: number;
  errorRate: number;
  lookbackMs: number;
}

export const defaultBloom: BloomSettings = { capacity: 500_000, errorRate: 0.01, lookbackMs: 7 * dayMs };

/** The content of bronze_bloom.json. */
export interface BloomAbout {
  /** What the filter is sized for: more than `configured_capacity` once that has been outgrown. */
  capacity: number;
  configured_capacity: number;
  error_rate: number;
  lookback_days: number;
  count: number;
  size_bits: number;
  hash_count: number;
  /** It holds every id taken from this time on, up to this batch of this table. */
  covers_from: number;
  table_id: string;
  batch: number;
  /** When its oldest entry was taken. */
  oldest_at: number | null;
  sha256: string;
}

export interface Bloom {
  filter: BloomFilter;
  about: BloomAbout;
}

export type BloomFault = 'missing' | 'corrupt' | 'stale' | 'expired' | 'overfull' | 'resized';

export async function readBloom(store: Store): Promise<Bloom | 'missing' | 'corrupt'> {
  const [bits, text] = await Promise.all([store.read(bloomKeys.bits), store.read(bloomKeys.about)]);
  if (!bits || !text) return 'missing';
  let about: BloomAbout;
  try {
    about = JSON.parse(text.toString()) as BloomAbout;
    if (about.sha256 !== checksum(bits, about)) return 'corrupt';
  } catch {
    return 'corrupt';
  }
  const filter = emptyFilter(about.capacity, about.error_rate);
  filter._filter.array = bits;
  return { filter, about };
}

export async function writeBloom(store: Store, { filter, about }: Bloom): Promise<void> {
  const bits = filter._filter.array;
  about.sha256 = checksum(bits, about);
  await store.replace(bloomKeys.bits, bits);
  await store.replace(bloomKeys.about, `${JSON.stringify(about, null, 2)}\n`);
}

export function settingsOf(about: BloomAbout): BloomSettings {
  return {
    capacity: about.configured_capacity,
    errorRate: about.error_rate,
    lookbackMs: Math.round(about.lookback_days * dayMs),
  };
}

/** Why the filter cannot serve this snapshot now, if it cannot. */
export function faultOf(
  { about }: Bloom,
  bronze: Snapshot,
  settings: BloomSettings,
  now: number,
): BloomFault | undefined {
  const since = now - settings.lookbackMs;
  const stored = settingsOf(about);
  if (stored.capacity !== settings.capacity || stored.errorRate !== settings.errorRate) return 'resized';
  if (stored.lookbackMs !== settings.lookbackMs) return 'resized';
  if (about.table_id !== tableIdOf(bronze) || about.batch !== lastBatch(bronze) || about.covers_from > since)
    return 'stale';
  if (about.count > about.capacity) return 'overfull';
  // A filter cannot forget one entry. Rebuilding once a day is enough, since an old entry only costs a look-up.
  if (about.oldest_at !== null && Math.floor(about.oldest_at / dayMs) < Math.floor(since / dayMs)) return 'expired';
  return undefined;
}

/** A filter of the ids that bronze took within the look-back, with room for `incoming` more. */
export async function buildBloom(
  context: Context,
  bronze: Snapshot,
  settings: BloomSettings,
  incoming = 0,
): Promise<Bloom> {
  const { local } = context;
  const since = context.now() - settings.lookbackMs;
  const recent = await scanTable(local, bronze, { files: filesTakenSince(bronze, since) });
  const sql = `SELECT video_id, max(ingested_at) AS taken_at FROM ${recent} WHERE ingested_at >= $since GROUP BY video_id`;
  const { relation: ids, rows: count } = await local.materialize(sql, { since });
  const [oldest] = await local.query<{ taken_at: number | null }>(`SELECT min(taken_at) AS taken_at FROM ${ids}`);

  const needed = count + incoming;
  const capacity = needed > settings.capacity ? 2 * needed : settings.capacity;
  const filter = emptyFilter(capacity, settings.errorRate);
  for await (const packet of idsOf(local, ids, count)) for (const id of packet) filter.add(id);

  const about = {
    capacity,
    configured_capacity: settings.capacity,
    error_rate: settings.errorRate,
    lookback_days: settings.lookbackMs / dayMs,
    count,
    size_bits: filter.size,
    hash_count: filter._nbHashes,
    covers_from: since,
    table_id: tableIdOf(bronze),
    batch: lastBatch(bronze),
    oldest_at: oldest!.taken_at,
    sha256: '',
  };
  return { filter, about };
}

/** The `video_id`s of a relation on DuckDB. Fetching a string costs more than hashing it, so many travel in one. */
export async function* idsOf(local: Engine, relation: Relation, count: number): AsyncIterable<string[]> {
  const sql = `SELECT CAST(to_json(list(video_id)) AS VARCHAR) FROM ${relation} GROUP BY hash(video_id) % $packets`;
  for await (const rows of local.stream<[string]>(sql, { packets: Math.ceil(count / idsPerPacket) || 1 }))
    for (const [packet] of rows) yield JSON.parse(packet) as string[];
}

/** Covers the description too: a wrong one could make the filter miss an id. */
function checksum(bits: Uint8Array, about: BloomAbout): string {
  return createHash('sha256')
    .update(bits)
    .update(JSON.stringify({ ...about, sha256: '' }))
    .digest('hex');
}

// The package's index loads a dozen other structures. Its files are CommonJS, with each class under `default`.
const unwrap = <Class>(module: Class): Class => (module as { default?: Class }).default ?? module;
const Filter = unwrap(BloomFilterModule);
const Hashing = unwrap(HashingModule);

export type BloomFilter = InstanceType<typeof Filter>;

/** FNV-1a with MurmurHash3's finaliser, many times faster than the library's xxHash. Stored filters depend on it. */
class QuickHashing extends Hashing {
  override serialize(element: string, seed = 0): number {
    let hash = 0x811c9dc5 ^ Math.imul(seed, 0x9e3779b1);
    for (let at = 0; at < element.length; at++) hash = Math.imul(hash ^ element.charCodeAt(at), 0x01000193);
    hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
    hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
    return (hash ^ (hash >>> 16)) >>> 2;
  }

  override doubleHashing(round: number, first: number, second: number, size: number): number {
    return ((first + Math.imul(round, second) + round * round) >>> 1) % size;
  }
}

function emptyFilter(capacity: number, errorRate: number): BloomFilter {
  const filter = Filter.create(capacity, errorRate);
  filter._hashing = new QuickHashing();
  filter._seed = 0;
  return filter;
}
