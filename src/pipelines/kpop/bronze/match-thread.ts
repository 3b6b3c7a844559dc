import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { Dictionary } from '../artists/dictionary.ts';
import type { TitleMatch } from './match-packets.ts';
import workerSource from './match-worker.ts?thread';

export async function matchInThread(dictionary: Dictionary, packets: string[]): Promise<TitleMatch[]> {
  const [matched] = await once(
    new Worker(workerSource, { eval: true, workerData: { dictionary, packets } }),
    'message',
  );
  return matched as TitleMatch[];
}
