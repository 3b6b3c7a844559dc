// Builds the example of docs/adding-a-pipeline.md from the page's own blocks, in a copy of the source.
import { execFile } from 'node:child_process';
import { appendFileSync, cpSync, readFileSync, symlinkSync } from 'node:fs';
import { resolve } from 'node:path';
import { promisify } from 'node:util';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { sandbox } from '../support/cli.ts';
import { cleanEnv } from '../support/launcher.ts';
import { startS3 } from './peers/s3.ts';

const page = readFileSync('docs/adding-a-pipeline.md', 'utf8');
const blocks = [...page.matchAll(/`([\w./-]+)`:\n\n```\w+\n(.*?)```/gs)].map(([, path, text]) => ({ path, text }));
const checkout = sandbox();
const run = promisify(execFile);
const tool = (name, ...args) => run(resolve('node_modules/.bin', name), args, { cwd: checkout.dir });

beforeAll(async () => {
  for (const name of ['src', 'bin', 'scripts', 'package.json', 'tsconfig.json', 'eslint.config.js'])
    cpSync(name, checkout.path(name), { recursive: true });
  symlinkSync(resolve('node_modules'), checkout.path('node_modules'));
  for (const { path, text } of blocks) {
    if (path === 'src/pipelines/list.ts') appendFileSync(checkout.path(path), text);
    else checkout.write(path, text);
  }
  await tool('tsx', 'scripts/build.ts');
});

function lake(env = {}) {
  const box = sandbox();
  box.write('readings.csv', checkout.read('readings.csv'));
  const text = async (...args) => {
    const options = { cwd: box.dir, env: cleanEnv(env) };
    return (await run(process.execPath, [checkout.path('bin/pipeline.js'), ...args], options)).stdout;
  };
  return { text, json: async (...args) => JSON.parse(await text(...args, '--json')) };
}

async function expectWholeProduct({ text, json }) {
  const [, command, output] = /```console\n\$ pipeline (.*?)\n(.*?)```/s.exec(page);
  expect(await text(...command.split(' '))).toBe(output);
  expect(await json(...command.split(' '))).toEqual({ rows: 4, added: 0, duplicates: 3, rejected: 1 });
  expect((await json('query', 'FROM weather ORDER BY station')).rows).toEqual([
    { station: 'Busan', measured_at: '2026-01-05T09:00:00.000Z', celsius: 4.1 },
    { station: 'Seoul', measured_at: '2026-01-05T09:00:00.000Z', celsius: -3.5 },
  ]);
  expect((await json('query', 'SELECT pipeline, line FROM rejects')).rows).toEqual([{ pipeline: 'weather', line: 5 }]);
  expect((await json('status')).tables).toContainEqual(expect.objectContaining({ name: 'weather', rows: 2 }));
  const { findings } = await json('doctor', '--deep', '--max-age', '1h');
  expect(findings.filter(({ check, detail }) => `${check} ${detail}`.includes('weather'))).toMatchObject([
    { check: 'weather', status: 'ok', detail: 'version 0: 2 rows are all there' },
    { check: 'freshness', status: 'ok' },
  ]);
}

test('it is one folder and one line, which pass the type checker and the linter', async () => {
  const outside = blocks.filter(({ path }) => path.startsWith('src/') && !path.startsWith('src/pipelines/weather/'));
  expect(outside).toEqual([{ path: 'src/pipelines/list.ts', text: expect.stringMatching(/^.*\n$/) }]);
  const include = ['src/pipelines/weather', 'src/**/*.d.ts'];
  checkout.write('example.json', JSON.stringify({ extends: './tsconfig.json', include }));
  await Promise.all([tool('tsc', '-p', 'example.json'), tool('eslint', 'src/pipelines/weather')]);
});

test('it has --from, rejects, query, status and doctor', () => expectWholeProduct(lake()));

test('it has them on S3 too', async () => {
  const s3 = await startS3();
  onTestFinished(() => s3.stop());
  await expectWholeProduct(lake({ ...s3.env, PIPELINE_ROOT: 's3://lake/example' }));
});
