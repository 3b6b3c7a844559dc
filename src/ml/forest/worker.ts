import { parentPort, workerData } from 'node:worker_threads';
import { growTrees, type GrowJob } from './grow.ts';

parentPort!.postMessage(growTrees(workerData as GrowJob));
