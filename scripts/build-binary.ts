// Makes dist/pipeline for this platform: https://nodejs.org/api/single-executable-applications.html
import { execFileSync } from 'node:child_process';
import { chmodSync, copyFileSync, mkdirSync, mkdtempSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf } from '../src/runtime/errors.ts';
import { bundle, nativeFiles } from './executable/bundle.ts';
import { executableName, fetchNode, nodePackage } from './executable/node.ts';
import { noticesOf } from './executable/notices.ts';

const target = process.argv[2] ?? `dist/${executableName('pipeline')}`;
const isMac = process.platform === 'darwin';
const run = (command: string, ...args: string[]): string =>
  execFileSync(command, args, { encoding: 'utf8', stdio: 'pipe' }).trim();

function chooseNode(): string {
  try {
    return fetchNode();
  } catch (error) {
    console.warn(
      `warning: npm gave no Node ${nodePackage().version} that runs here (${messageOf(error).split('\n')[0]}).`,
    );
    console.warn(`warning: embedding this Node, ${process.version}, instead. Check that it still gets security fixes.`);
    return process.execPath;
  }
}

mkdirSync('dist', { recursive: true });
const work = mkdtempSync(`${target}-`);
try {
  const [main, config, blob, draft] = ['pipeline.cjs', 'sea.json', 'sea.blob', executableName('pipeline')].map((name) =>
    join(work, name),
  ) as [string, string, string, string];
  const node = chooseNode();
  const assets = nativeFiles();
  const notices = noticesOf(await bundle(main, assets));
  writeFileSync(
    config,
    JSON.stringify({
      main: 'pipeline.cjs',
      output: 'sea.blob',
      assets,
      useCodeCache: true,
      disableExperimentalSEAWarning: true,
    }),
  );
  execFileSync(node, ['--experimental-sea-config', 'sea.json'], { cwd: work, stdio: 'pipe' });

  copyFileSync(node, draft);
  chmodSync(draft, 0o755);
  if (isMac) run('codesign', '--remove-signature', draft);
  const fuse = ['--sentinel-fuse', 'NODE_SEA_FUSE_fce680ab2cc467b6e072b8b5df1996b2'];
  const segment = isMac ? ['--macho-segment-name', 'NODE_SEA'] : [];
  run(node, 'node_modules/postject/dist/cli.js', draft, 'NODE_SEA_BLOB', blob, ...fuse, ...segment);
  if (isMac) run('codesign', '--sign', '-', draft);

  const version = run(draft, '--version');
  renameSync(draft, target);
  writeFileSync(`${target}.licenses.txt`, notices);
  const megabytes = Math.round(statSync(target).size / 2 ** 20);
  console.log(`${target}: pipeline ${version} on Node ${run(node, '--version')}, ${megabytes} MB`);
} finally {
  rmSync(work, { recursive: true, force: true });
}
