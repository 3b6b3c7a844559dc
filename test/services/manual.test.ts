// Runs what the manual and --help show. A ```sh block needs nothing outside; a ```bash block does, and is only parsed.
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { commands } from '../../src/cli/commands.ts';
import { defineCommand } from '../../src/cli/lazy-commands.ts';
import { createProgram } from '../../src/cli/program.ts';
import { tables } from '../../src/upkeep/tables.ts';
import { type Sandbox, sandbox } from '../support/cli.ts';
import { freePort, waitFor } from './peers/install.ts';

const pages = [
  'README.md',
  'README.ko.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const read = (page: string) => readFileSync(page, 'utf8');

function linesIn(page: string, language: string) {
  const blocks = [...read(page).matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, 'gms'))];
  return blocks.flatMap(([, block]) => block.replaceAll('\\\n', '').trim().split('\n'));
}

/** The arguments that a shell would pass. */
function argumentsOf(line: string) {
  const script = `set -f; pipeline() { printf '%s\\0' "$@"; }; ${line}`;
  return execFileSync('bash', ['-c', script], { encoding: 'utf8' }).split('\0').slice(0, -1);
}

async function expectToRun(lake: Sandbox, line: string) {
  const args = argumentsOf(line);
  const running = lake.start(args[0] === 'ui' ? [...args, '--port', String(await freePort())] : args);
  if (args[0] === 'ui') {
    await waitFor(
      line,
      () => /http:/.test(running.output.stdout + running.output.stderr) || running.child.exitCode !== null,
    );
    running.child.kill('SIGTERM');
  }
  const { code, stdout, stderr } = await running.done;
  expect(code, `${line}\n${stderr}`).toBe(0);
  expect(stdout + stderr, line).not.toBe('');
}

const demoFolder = 'pipeline-demo';
const demos = new Map<string, Promise<Sandbox>>();

/** Many pages start with the same `pipeline demo`, which trains models. It runs once, and each page gets a copy. */
async function runExample(lake: Sandbox, line: string): Promise<void> {
  const isFirstDemo = /^pipeline demo( \w+)?$/.test(line) && !existsSync(lake.path(demoFolder));
  if (!isFirstDemo) return expectToRun(lake, line);
  if (!demos.has(line)) demos.set(line, buildDemo(line));
  const original = await demos.get(line)!;
  cpSync(original.path(demoFolder), lake.path(demoFolder), { recursive: true, preserveTimestamps: true });
}

async function buildDemo(line: string): Promise<Sandbox> {
  const original = sandbox();
  await expectToRun(original, line);
  return original;
}

async function expectKnownFlags(line: string) {
  const [, name, rest] = /(?:^|[ /(])pipeline(?:\.js)? ([a-z]+)(.*)/.exec(line.replace(/ +#.*/, ''))!;
  const command = await defineCommand(createProgram(), name);
  const known = [command, ...command.commands].flatMap(({ options }) => options.map((option) => option.long));
  expect(known, line).toEqual(expect.arrayContaining(rest.match(/(?<= )--[a-z][\w-]*/g) ?? []));
}

// Most commands keep one core busy. The longest test comes first, so that the pages run beside it.
vi.setConfig({ maxConcurrency: 2 });

test.concurrent('every --help ends with examples, and they run', async () => {
  const lake = sandbox();
  lake.write('data/landing/1.csv', 'video_id,title,published_at,views\na,aespa MV,2026-03-01,5\n');
  const seen = new Set<string>();
  for (const name of [[], ...commands.map((command) => [command.name])]) {
    const [, examples] =
      /\nExamples:\n((?: {2}pipeline .*\n)+)$/.exec((await lake.run([...name, '--help'])).stdout) ?? [];
    expect(examples, `${name} --help`).toBeDefined();
    for (const line of examples.trim().split(/\n +/)) {
      if (/--brokers|--poll/.test(line)) await expectKnownFlags(line);
      // `init` would turn the lake into a project, where a bare `run` needs a key.
      else if (!seen.has(line)) await runExample(line.includes(' init') ? sandbox() : lake, line);
      seen.add(line);
    }
  }
});

test.concurrent.each(pages)(
  '%s has commands that run, flags that exist and links that lead somewhere',
  async (page) => {
    const lake = sandbox();
    for (const line of linesIn(page, 'sh')) await runExample(lake, line);
    for (const line of linesIn(page, 'bash').flatMap((whole) => whole.split(' && ')))
      if (/(^|[ /(])pipeline(\.js)? [a-z]/.test(line)) await expectKnownFlags(line);

    expect(read(page)).toMatch(/^# /);
    for (const [link, path, anchor] of read(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)) {
      const target = path ? join(dirname(page), path) : page;
      expect(existsSync(target), link).toBe(true);
      if (!anchor) continue;
      const headings = read(target).match(/(?<=^#+ ).*/gm)!;
      expect(
        headings.map((text) =>
          text
            .toLowerCase()
            .replace(/[^\p{L}\d _-]/gu, '')
            .replaceAll(' ', '-'),
        ),
        link,
      ).toContain(anchor);
    }
  },
);

test('the manual names every page, command and table', () => {
  for (const page of pages.slice(1)) expect(read('README.md')).toContain(`(${page})`);
  for (const { name } of commands) expect(read('docs/commands.md')).toMatch(new RegExp(`\`${name}[\` ]`));
  for (const { name } of tables) expect(read('docs/tables.md')).toContain(`\`${name}\``);
});
