const seed = 0x9747b28c;
const multiplier = 0x5bd1e995;

/**
 * Austin Appleby's MurmurHash2, with Kafka's seed. The client has one too, but it works in BigInts that grow with every
 * byte, so that its time is quadratic in the key's length.
 */
export function murmur2(key: Buffer): number {
  const tailBytes = key.length % 4;
  const tail = key.length - tailBytes;
  let hash = seed ^ key.length;
  for (let at = 0; at < tail; at += 4) {
    const word = Math.imul(key.readInt32LE(at), multiplier);
    hash = Math.imul(hash, multiplier) ^ Math.imul(word ^ (word >>> 24), multiplier);
  }
  if (tailBytes > 0) hash = Math.imul(hash ^ key.readUIntLE(tail, tailBytes), multiplier);
  hash = Math.imul(hash ^ (hash >>> 13), multiplier);
  return hash ^ (hash >>> 15);
}
