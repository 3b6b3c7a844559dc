import { parentPort, workerData } from 'node:worker_threads';
import type { Dictionary } from '../artists/dictionary.ts';
import { createMatcher } from '../artists/match.ts';
import { matchPackets } from './match-packets.ts';

const { dictionary, packets } = workerData as { dictionary: Dictionary; packets: string[] };
parentPort!.postMessage(matchPackets(createMatcher(dictionary), packets));
