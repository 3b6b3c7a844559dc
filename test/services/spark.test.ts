// One real cluster serves all of these, since it takes longer to start and warm up than most of them take to run.
import { afterAll, beforeAll, describe } from 'vitest';
import { sandbox } from '../support/cli.ts';
import { type S3Peer, startS3 } from './peers/s3.ts';
import { type SparkPeer, startSpark } from './peers/spark.ts';
import { engineTests } from './spark/engine.ts';
import { faultTests } from './spark/faults.ts';
import { inputTests } from './spark/input.ts';
import { oracleTests } from './spark/oracles.ts';
import { clock, pipelineTests } from './spark/pipelines.ts';

let s3: S3Peer;
let spark: SparkPeer;
const url = () => spark.url;
const lakes = { duckdb: sandbox(clock), spark: sandbox(clock) };

beforeAll(async () => {
  s3 = await startS3();
  spark = await startSpark({
    token: 'the-cluster-token',
    s3: { endpoint: s3.endpoint, accessKey: s3.env.AWS_ACCESS_KEY_ID, secretKey: s3.env.AWS_SECRET_ACCESS_KEY },
    // Two minutes by default. With this, every longer job has to be attached to again.
    settings: { 'spark.connect.execute.reattachable.senderMaxStreamDuration': '1s' },
  });
});
afterAll(() => Promise.all([spark?.stop(), s3?.stop()]));

describe('the engine', () => engineTests(url));
describe('input', () => inputTests(url));
describe('the pipelines', () => pipelineTests(url, () => s3, lakes));
// The last of these ends the cluster.
describe('faults', () => faultTests(() => spark));
oracleTests(lakes);
