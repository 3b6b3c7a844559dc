import BloomFilterModule from 'bloom-filters/dist/bloom/bloom-filter.js';
import HashingModule from 'bloom-filters/dist/hashing/hashing.js';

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

export function emptyFilter(capacity: number, errorRate: number): BloomFilter {
  const filter = Filter.create(capacity, errorRate);
  filter._hashing = new QuickHashing();
  filter._seed = 0;
  return filter;
}
