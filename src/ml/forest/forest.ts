import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { seededRandom } from '../../runtime/random.ts';
import type { Dataset } from '../dataset.ts';
import { binFeatures, type GrowJob, type GrownTrees, growTrees } from './grow.ts';
import type { Forest } from './tree.ts';
import workerSource from './worker.ts?thread';

export interface ForestSettings {
  trees: number;
  maxDepth: number;
  seed: number;
  /** The most threads to use. The forest is the same for any number. */
  threads: number;
}

/** With fewer rows × trees than this to do, a thread costs more to start than it saves. */
const workPerThread = 500_000;

/** A random forest with Gini splits on √features, rounded up, as Spark ML's. */
export async function fitForest(data: Dataset, settings: ForestSettings): Promise<Forest> {
  const random = seededRandom(settings.seed);
  const job: GrowJob = {
    ...binFeatures(data),
    labels: data.labels,
    classes: data.classes,
    maxDepth: settings.maxDepth,
    featuresPerSplit: Math.ceil(Math.sqrt(data.names.length)),
    seeds: Array.from({ length: settings.trees }, () => random() * 2 ** 32),
    nextTree: new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT)),
  };
  const threads = Math.min(settings.threads, Math.ceil((data.rows * settings.trees) / workPerThread));
  const workers = Array.from({ length: threads - 1 }, () => growInWorker(job));
  const grown = [growTrees(job), ...(await Promise.all(workers))].flat();
  return { kind: 'forest', classes: data.classes, trees: grown.sort(([a], [b]) => a - b).map(([, tree]) => tree) };
}

async function growInWorker(job: GrowJob): Promise<GrownTrees> {
  const [grown] = await once(new Worker(workerSource, { eval: true, workerData: job }), 'message');
  return grown as GrownTrees;
}
