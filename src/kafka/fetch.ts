// Fetch requests, and how much each may ask for.
import { fetchV12, type ResponseError } from '@platformatic/kafka';
import type { Cluster } from './cluster.ts';
import { brokerErrors } from './failures.ts';
import { type Position, readCommitted } from './positions.ts';
import type { Broker } from './settings.ts';

const minFetchBytes = 2 ** 16;
const maxFetchBytes = 2 ** 22;
export const firstFetchBytes = 4 * minFetchBytes;

/** The error code of a partition whose offset the broker does not have. */
export const offsetOutOfRange = 1;

/**
 * A fetch is decompressed all at once, so the limit starts small and follows the compression ratio. It aims at twice
 * `maxFetchBytes` of messages.
 */
export function nextFetchBytes(limit: number, decompressedBytes: number): number {
  if (decompressedBytes === 0) return limit;
  const scaled = Math.round(limit * Math.min(4, (2 * maxFetchBytes) / decompressedBytes));
  return Math.max(minFetchBytes, Math.min(maxFetchBytes, scaled));
}

/** Fetches the partitions that one broker leads. An offset that is out of range is left in the reply, for the caller. */
export async function fetchPartitions(
  cluster: Cluster,
  leader: Broker,
  positions: readonly Position[],
  maxBytes: number,
): Promise<fetchV12.FetchResponse> {
  const request = positions.map(({ topic, partition, next }) => ({
    topicId: topic,
    partitions: [
      {
        partition,
        fetchOffset: BigInt(next),
        partitionMaxBytes: maxBytes,
        currentLeaderEpoch: -1,
        lastFetchedEpoch: -1,
      },
    ],
  }));
  const connection = await cluster.connect(leader);
  return fetchV12.api
    .async(connection, 0, 1, maxBytes, readCommitted, 0, -1, request, [], '')
    .catch((error: ResponseError) => {
      const names = brokerErrors(error);
      if (names.length > 0 && names.every((name) => name === 'OFFSET_OUT_OF_RANGE')) return error.response;
      throw error;
    });
}
