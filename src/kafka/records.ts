import type { fetchV12 } from '@platformatic/kafka';

/** Confluent's serializers put a zero byte and a four-byte schema id before the payload. */
const headerBytes = 5;
const jsonOpening = /^\s*(\{\s*["}]|\[\s*[{\]])/;

/** JSON loses the header. Avro and Protobuf keep it, so that the reject can say what they are. */
function withoutRegistryHeader(value: Buffer | null): Buffer | null {
  if (value?.[0] !== 0) return value;
  return jsonOpening.test(value.toString('latin1', headerBytes, headerBytes + 64))
    ? value.subarray(headerBytes)
    : value;
}

export interface Message {
  /** `topic/partition` */
  source: string;
  /** The offset. */
  line: number;
  value: Uint8Array | null;
}

const transactionalBit = 1 << 4;
const controlBit = 1 << 5;

/**
 * The messages from offset `from` on that a read-committed consumer may see, and the offset to fetch next. The broker
 * sends whole batches, including aborted ones, and leaves it to the client to drop those.
 */
export function committedMessages(
  source: string,
  from: number,
  { records: batches = [], abortedTransactions }: fetchV12.FetchResponsePartition,
): { messages: Message[]; next: number } {
  const upcomingAborts = abortedTransactions.toSorted((a, b) => Number(b.firstOffset - a.firstOffset));
  const abortingProducers = new Set<bigint>();
  const messages: Message[] = [];
  let next = from;
  for (const { firstOffset, lastOffsetDelta, attributes, producerId, records } of batches) {
    const first = Number(firstOffset);
    while (upcomingAborts.length > 0 && upcomingAborts.at(-1)!.firstOffset <= first + lastOffsetDelta) {
      abortingProducers.add(upcomingAborts.pop()!.producerId);
    }
    if (attributes & controlBit) abortingProducers.delete(producerId);
    else if (!(attributes & transactionalBit && abortingProducers.has(producerId))) {
      for (const { offsetDelta, value } of records) {
        const line = first + offsetDelta;
        if (line >= from) messages.push({ source, line, value: withoutRegistryHeader(value) });
      }
    }
    next = Math.max(next, first + lastOffsetDelta + 1);
  }
  return { messages, next };
}
