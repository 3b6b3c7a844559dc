import { setTimeout as sleep } from 'node:timers/promises';
import { offsetCommitV8 } from '@platformatic/kafka';
import type { Log } from '../runtime/log.ts';
import { secondMs } from '../runtime/time.ts';
import { openCluster } from './cluster.ts';
import { rootCause } from './failures.ts';
import type { Position } from './positions.ts';
import type { KafkaSettings } from './settings.ts';

/** Copies the lake's offsets to the consumer group, where lag monitors look. Nothing reads them back, or waits on it. */
export interface GroupMirror {
  show(positions: readonly Position[]): void;
  /** Gives the last copy a moment to arrive. */
  settle(): Promise<unknown>;
  close(): void;
}

const lastCopyTimeoutMs = 3 * secondMs;

function requestOf(positions: readonly Position[]): offsetCommitV8.OffsetCommitRequestTopic[] {
  return [...new Set(positions.map(({ topic }) => topic))].map((name) => ({
    name,
    partitions: positions
      .filter(({ topic }) => topic === name)
      .map(({ partition, next }) => ({
        partitionIndex: partition,
        committedOffset: BigInt(next),
        committedLeaderEpoch: -1,
      })),
  }));
}

export function openGroupMirror(settings: KafkaSettings, group: string, log: Log): GroupMirror {
  const cluster = openCluster(settings, { ...log, warn: log.debug });
  let waiting: readonly Position[] = [];
  let copying: Promise<unknown> = Promise.resolve();

  async function copyLatest(): Promise<void> {
    const topics = requestOf(waiting);
    waiting = [];
    if (topics.length === 0) return;
    await cluster.retry(`update the group ${group}`, async () =>
      offsetCommitV8.api.async(await cluster.coordinator('group', group), group, -1, '', null, topics),
    );
  }

  return {
    show(positions) {
      waiting = positions;
      copying = copying
        .then(copyLatest)
        .catch((error) => log.debug(`group ${group} is not updated: ${rootCause(error)}`));
    },
    settle: () => Promise.race([copying, sleep(lastCopyTimeoutMs, 0, { ref: false })]),
    close: cluster.close,
  };
}
