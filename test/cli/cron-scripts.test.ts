import { execFileSync, spawnSync } from 'node:child_process';
import { chmodSync, cpSync, existsSync, realpathSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { sandbox } from '../support/cli.ts';
import { cleanEnv } from '../support/launcher.ts';

/** Copies of the scripts in a checkout and in two installs, beside a program that says where and how it was run. */
function setUp() {
  const box = sandbox();
  for (const folder of ['checkout', 'global/node_modules/pipeline', 'app/node_modules/pipeline']) {
    cpSync('scripts', box.path(`${folder}/scripts`), { recursive: true });
    chmodSync(box.write(`${folder}/bin/pipeline.js`, '#!/bin/sh\necho "$(pwd -P) $PIPELINE_ROOT $*"\n'), 0o755);
  }
  for (const file of ['home/notes', 'mine/.env', 'app/.env']) box.write(file, '');
  const run = (cwd: string, script: string, ...args: string[]) => {
    const { status, stdout } = spawnSync(box.path(script), args, { cwd: box.path(cwd), env: cleanEnv() });
    return status || String(stdout).replaceAll(`${realpathSync(box.dir)}/`, '');
  };
  return { box, run };
}

test('the scripts work in the folder with .env, and never in node_modules', () => {
  const { box, run } = setUp();
  const folderOf = (cwd: string, install: string) =>
    String(run(cwd, `${install}/scripts/daily_pipeline.sh`)).split(' ')[0];
  expect(folderOf('mine', 'global/node_modules/pipeline')).toBe('mine');
  expect(folderOf('home', 'global/node_modules/pipeline')).toBe('home');
  expect(folderOf('home', 'app/node_modules/pipeline')).toBe('app');
  expect(folderOf('app/node_modules/pipeline', 'app/node_modules/pipeline')).toBe('app');
  expect(run('global/node_modules/pipeline', 'global/node_modules/pipeline/scripts/daily_pipeline.sh')).toBe(2);
  expect(folderOf('home', 'checkout')).toBe('checkout');
  expect(folderOf('mine', 'checkout')).toBe('mine');
  box.write('checkout/.env', '');
  expect(folderOf('mine', 'checkout')).toBe('checkout');

  symlinkSync(box.path('global/node_modules/pipeline/scripts/weekly_train.sh'), box.path('home/weekly'));
  expect(run('mine', 'home/weekly', '--root', 'lake')).toMatch(/^mine lake train --root lake\nmine lake maintain\n/);
  box.write('mine/pipeline.yaml', '');
  expect(run('mine', 'app/node_modules/pipeline/scripts/daily_pipeline.sh')).toMatch(/^mine {2}run\n/);
});

test.skipIf(!existsSync('.git'))('git checks scripts out with LF on every system', () => {
  const attributes = execFileSync('git', [
    'check-attr',
    'eol',
    'scripts/daily_pipeline.sh',
    '.ci/run',
    'bin/pipeline.js',
  ]);
  expect(String(attributes).match(/eol: lf/g)).toHaveLength(3);
});
