// One real cluster serves all of these, since it takes longer to start and warm up than most of them take to run.
// Each test passes alone: the cluster and the lakes that tests share are made when the first one asks for them.
import { afterAll, beforeAll, describe, vi } from 'vitest';
import { type S3Peer, startS3 } from './peers/s3.ts';
import { type SparkPeer, startSpark } from './peers/spark.ts';
import { engineTests } from './spark/engine.ts';
import { faultTests } from './spark/faults.ts';
import { inputTests } from './spark/input.ts';
import { oracleTests } from './spark/oracles.ts';
import { pipelineTests } from './spark/pipelines.ts';
import { createScenarios } from './spark/scenarios.ts';

let s3: S3Peer;
let starting: Promise<SparkPeer> | undefined;
let spark: SparkPeer | undefined;

async function start(): Promise<SparkPeer> {
  spark = await startSpark({
    token: 'the-cluster-token',
    s3: { endpoint: s3.endpoint, accessKey: s3.env.AWS_ACCESS_KEY_ID, secretKey: s3.env.AWS_SECRET_ACCESS_KEY },
    // Two minutes by default. With this, every longer job has to be attached to again.
    settings: { 'spark.connect.execute.reattachable.senderMaxStreamDuration': '1s' },
  });
  return spark;
}

/** The running cluster. After the test that kills it, a new one. */
function cluster(): Promise<SparkPeer> {
  if (spark && !spark.isRunning()) [spark, starting] = [undefined, undefined];
  starting ??= start();
  return starting;
}

const url = async () => (await cluster()).url;
const scenarios = createScenarios(url);

beforeAll(async () => {
  s3 = await startS3();
});
afterAll(() => Promise.all([spark?.stop(), s3?.stop()]));

describe('the engine', () => engineTests(url));
describe('input', () => inputTests(url));
// A run keeps one core busy, since the driver plans while the executors wait. Two at a time use both.
vi.setConfig({ maxConcurrency: 2 });
describe.concurrent('the pipelines', () => pipelineTests(url, () => s3, scenarios));
describe("Spark's own", () => oracleTests(scenarios));
// Last, since these kill the executors and the cluster, and new ones are slow at first.
describe('faults', () => faultTests(cluster));
