import { cpSync, existsSync, readdirSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { sandbox } from '../support/cli.ts';
import { cleanEnv } from '../support/launcher.ts';
import { exec } from './peers/install.ts';

const source = sandbox().dir;
const quiet = ['--no-audit', '--no-fund', '--prefer-offline'];
// `npm run` puts the checkout's own tools on PATH, where they would hide any that the package lacks.
const PATH = process.env.PATH!.replace(/[^:]*node_modules\/\.bin:/g, '');
const env = { ...process.env, PATH };

// A repository of the working tree, with nothing installed or built.
beforeAll(async () => {
  const { stdout } = await exec('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard']);
  for (const file of stdout.split('\0').filter(existsSync)) cpSync(file, `${source}/${file}`);
  const git = (...args: string[]) =>
    exec('git', ['-c', 'user.name=test', '-c', 'user.email=test@localhost', ...args], { cwd: source });
  await git('init');
  await git('add', '.');
  await git('commit', '--no-verify', '--no-gpg-sign', '-m', 'The working tree');
});

async function expectToWork(command: string) {
  const { stdout } = await exec(command, ['demo', 'parts', '--json'], { cwd: sandbox().dir, env: cleanEnv({ PATH }) });
  expect(JSON.parse(stdout)).toMatchObject({ demo: 'parts', generated_data: true });
}

test.concurrent('it installs globally from `npm pack`, with only what it needs to run', async () => {
  const box = sandbox();
  const packed = await exec('npm', ['pack', '--silent', ...quiet, '--pack-destination', box.dir], { cwd: source, env });
  await exec('npm', ['install', '-g', '--prefix', box.dir, ...quiet, box.path(packed.stdout.trim())], {
    cwd: box.dir,
    env,
  });
  const installed = readdirSync(box.path('lib/node_modules/pipeline'));
  expect(installed.filter((name) => ['src', 'test', 'bench', 'data'].includes(name))).toEqual([]);
  await expectToWork(box.path('bin/pipeline'));
});

test.concurrent('it installs into a project from a git URL', async () => {
  const box = sandbox();
  box.write('package.json', '{}');
  await exec('npm', ['install', ...quiet, `git+file://${source}`], { cwd: box.dir, env });
  await expectToWork(box.path('node_modules/.bin/pipeline'));
});
