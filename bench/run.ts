// npm run bench [-- CASE… --scale 0.1]. With --against COMMIT, the quick cases beside that commit's build. With
// --prepare, only the watch list's history, in PIPELINE_BENCH_CACHE.
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { register } from 'node:module';
import { availableParallelism, cpus, tmpdir, totalmem } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import type { BenchCase } from './measure.ts';

register('../scripts/asset-hooks.js', import.meta.url);

const { values, positionals } = parseArgs({
  options: { scale: { type: 'string', default: '1' }, prepare: { type: 'boolean' }, against: { type: 'string' } },
  allowPositionals: true,
});
const scale = Number(values.scale);
const known = readdirSync(new URL('cases', import.meta.url)).map((file) => file.replace(/\.ts$/, ''));
const unknown = positionals.find((name) => !known.includes(name));
if (unknown) throw new Error(`There is no case ${unknown}. The cases are: ${known.join(', ')}.`);

if (values.prepare) {
  if (!process.env.PIPELINE_BENCH_CACHE)
    throw new Error('--prepare needs PIPELINE_BENCH_CACHE, a folder to keep the history in.');
  await (await import('./history.ts')).buildHistory('old', scale);
  process.exit();
}

const memoryGb = Math.round(totalmem() / 2 ** 30);
console.log(`${availableParallelism()} cores of ${cpus()[0]?.model}, ${memoryGb} GB, Node ${process.versions.node}`);
if (scale !== 1) console.log(`A trial at scale ${scale}: the targets are for the full size.`);
console.log('\n| Work | Measured | Target | Met |\n| --- | --- | --- | --- |');

const { against } = values;
async function load(name: string): Promise<BenchCase> {
  if (!against) return ((await import(`./cases/${name}.ts`)) as { run: BenchCase }).run;
  const { compareWith } = await import('./against.ts');
  return ({ folder }) => compareWith(against, folder, scale);
}

for (const name of against ? ['against'] : positionals.length > 0 ? positionals : known) {
  const folder = mkdtempSync(join(tmpdir(), `pipeline-bench-${name}-`));
  const started = performance.now();
  try {
    const run = await load(name);
    for (const { work, measured, target, met } of await run({ folder, scale })) {
      console.log(`| ${work} | ${measured} | ${target} | ${met ? 'yes' : '**no**'} |`);
    }
  } catch (error) {
    console.error(`The case ${name} failed:`, error);
    process.exitCode = 1;
  } finally {
    rmSync(folder, { recursive: true, force: true });
    console.error(`The case ${name} took ${Math.round((performance.now() - started) / 1000)} s.`);
  }
}
