import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { pythonPeer } from '../../test/services/peers/python.ts';
import { installSpark } from '../../test/services/peers/spark.ts';
import { releaseHistory } from '../../test/support/releases.ts';
import { copyHistory } from '../history.ts';
import {
  type BenchCase,
  describe,
  type Finding,
  measure,
  type Measured,
  measurePipeline,
  withinBudget,
} from '../measure.ts';
import { clockOf } from '../watch-list.ts';

interface Scored {
  model: string;
  accuracy: number;
  train_count: number;
}

interface Peer {
  bin: string;
  env?: NodeJS.ProcessEnv;
}

/** 25,000 rows, of which the split leaves 20,000 for training. */
const [artists, days] = [125, 200];
const largestAccuracyGap = 0.02;

export const run: BenchCase = async ({ folder, scale }) => [
  ...(await onTracker(join(folder, 'tracker'))),
  ...(await predictOnWatchList(join(folder, 'watch-list'), scale)),
  ...(await againstPeers(join(folder, 'tiers'), scale)),
];

async function onTracker(lake: string): Promise<Finding[]> {
  const data = process.env.PIPELINE_REAL_DATA;
  if (!data) {
    console.error('`train` on the tracker is skipped: set PIPELINE_REAL_DATA.');
    return [];
  }
  const tracker = resolve(data, 'youtube/tracker');
  await measurePipeline(['run', '--root', lake, '--from', tracker, '--artists', `${tracker}_artists.csv`]);
  return [withinBudget('train, every model, on the tracker', await measurePipeline(['train', '--root', lake]), 60)];
}

/** Trains once, on two months, which fill every window of the features. The old lake gets a copy of those models. */
async function predictOnWatchList(folder: string, scale: number): Promise<Finding[]> {
  const [young, old] = [join(folder, 'young'), join(folder, 'old')];
  const histories = new Map([
    [young, await copyHistory(young, 'twoMonths', scale)],
    [old, await copyHistory(old, 'old', scale)],
  ]);
  const args = ['train', '--target', 'forecast', '--models', 'LogisticRegression', '--no-mlflow'];
  await measurePipeline(args, { cwd: young, env: clockOf(histories.get(young)!.days) });
  for (const path of ['artifacts/models', 'artifacts/forecast.json'])
    cpSync(join(young, path), join(old, path), { recursive: true });

  const findings: Finding[] = [];
  for (const [cwd, { videos, days }] of histories) {
    const work = `predict, trained, on ${videos.toLocaleString('en-US')} videos after ${days} days`;
    findings.push(withinBudget(work, await measurePipeline(['predict'], { cwd, env: clockOf(days) }), 3));
  }
  return findings;
}

async function againstPeers(folder: string, scale: number): Promise<Finding[]> {
  const sightings = releaseHistory(artists, Math.ceil(days * scale));
  mkdirSync(join(folder, 'data/landing'), { recursive: true });
  writeFileSync(
    join(folder, 'data/landing/events_1.json'),
    sightings.map((row) => `${JSON.stringify(row)}\n`).join(''),
  );
  await measurePipeline(['run'], { cwd: folder });
  await train(folder, 'LogisticRegression', '--export-rows');
  return [await againstSklearn(folder), await againstSpark(folder)];
}

async function againstSklearn(folder: string): Promise<Finding> {
  const ours = await train(folder, 'RandomForest');
  const { runs } = JSON.parse((await measurePipeline(['runs', '--json'], { cwd: folder })).stdout);
  const ourMs: number = runs[0].models[0].metrics.fit_ms;
  const peer = { bin: await pythonPeer('sklearn') };
  const theirs = await python(folder, peer, '../../test/services/scripts/fit_sklearn.py', 'RandomForest');
  const { fit_ms: theirMs, accuracy } = JSON.parse(theirs.stdout) as { fit_ms: number; accuracy: number };
  const [forest] = ours.results as [Scored];
  return {
    work: `250 trees on ${forest.train_count.toLocaleString('en-US')} rows, fitting only`,
    measured: `${(theirMs / ourMs).toFixed(1)}× scikit-learn (${ourMs} ms against ${Math.round(theirMs)} ms; accuracy ${forest.accuracy.toFixed(3)} against ${accuracy.toFixed(3)})`,
    target: 'no slower, and as accurate',
    met: ourMs <= theirMs && forest.accuracy > accuracy - largestAccuracyGap,
  };
}

/** Spark is handed the finished rows, while our time includes computing them from silver and saving the model. */
async function againstSpark(folder: string): Promise<Finding> {
  const peer = await installSpark();
  const ours = await train(folder, 'LogisticRegression,RandomForest');
  const theirs = await python(folder, peer, '../spark/train.py');
  const spark = JSON.parse(theirs.stdout.trim().split('\n').at(-1)!);
  const accuracies = ours.results.map(({ model, accuracy }) => [accuracy, spark[model].accuracy] as [number, number]);
  const ratio = theirs.seconds / ours.seconds;
  const compared = accuracies.map((pair) => pair.map((value) => value.toFixed(3)).join(' against ')).join(' and ');
  return {
    work: `train, the regression and the forest on ${ours.results[0]!.train_count.toLocaleString('en-US')} rows`,
    measured: `${ratio.toFixed(1)}× Spark ML (${describe(ours)} against ${describe(theirs)}, with ${spark.startup_seconds.toFixed(1)} s of start-up; accuracy ${compared})`,
    target: '10×, and as accurate',
    met: ratio >= 10 && accuracies.every(([our, their]) => our > their - largestAccuracyGap),
  };
}

async function train(folder: string, models: string, ...flags: string[]): Promise<Measured & { results: Scored[] }> {
  const args = ['train', '--target', 'tier', '--no-mlflow', '--json', '--models', models, ...flags];
  const measured = await measurePipeline(args, { cwd: folder });
  return { ...measured, results: JSON.parse(measured.stdout).tier.results };
}

function python(folder: string, peer: Peer, script: string, ...args: string[]): Promise<Measured> {
  const path = fileURLToPath(new URL(script, import.meta.url));
  return measure(join(peer.bin, 'python'), [path, ...args, 'artifacts/tier_rows.csv'], { cwd: folder, env: peer.env });
}
