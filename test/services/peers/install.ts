import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';

/** Peers are installed here once, and kept between runs. */
const peersFolder = process.env.PIPELINE_PEERS_DIR ?? join(homedir(), '.cache', 'pipeline-test-peers');

export const exec = (command: string, args: string[], options: { cwd?: string; env?: NodeJS.ProcessEnv } = {}) =>
  promisify(execFile)(command, args, { maxBuffer: 2 ** 28, ...options });

/** Runs `install` into a folder of this name unless that has been done, and returns the folder. */
export async function installOnce(name: string, install: (folder: string) => Promise<unknown>) {
  const folder = join(peersFolder, name);
  const done = join(folder, '.installed');
  if (!existsSync(done)) {
    await withLock(name, async () => {
      if (existsSync(done)) return;
      rmSync(folder, { recursive: true, force: true });
      mkdirSync(folder, { recursive: true });
      await install(folder);
      writeFileSync(done, '');
    });
  }
  return folder;
}

/** Installs Debian packages that are missing. */
export async function aptInstall(...packages: string[]) {
  const isInstalled = await exec('dpkg-query', ['-W', '-f=${db:Status-Status}\n', ...packages]).then(
    ({ stdout }) => /^(installed\n)+$/.test(stdout),
    () => false,
  );
  if (isInstalled) return;
  await withLock('apt', async () => {
    const asRoot = process.getuid?.() === 0 ? [] : ['sudo', '-n'];
    const apt = (...args: string[]) =>
      exec('env', [...asRoot, 'env', 'DEBIAN_FRONTEND=noninteractive', 'apt-get', '-qq', ...args]);
    await apt('update');
    await apt('install', '-y', '--no-install-recommends', ...packages);
  });
}

export function freePort() {
  return new Promise<number>((resolve) => {
    const server = createServer().listen(0, '127.0.0.1', () => {
      const { port } = server.address() as AddressInfo;
      server.close(() => resolve(port));
    });
  });
}

/** Polls until `check` gives something truthy. */
export async function waitFor<Result>(what: string, check: () => Result | Promise<Result>, timeoutMs = 240_000) {
  let cause;
  for (const deadline = Date.now() + timeoutMs; Date.now() < deadline; await sleep(200)) {
    try {
      const result = await check();
      if (result) return result;
    } catch (error) {
      cause = error;
    }
  }
  throw new Error(`gave up waiting for ${what}`, { cause });
}

/** Test files run in parallel and may need the same peer. */
async function withLock(name: string, work: () => Promise<void>) {
  const lock = join(peersFolder, `${name}.lock`);
  mkdirSync(peersFolder, { recursive: true });
  await waitFor(`another install of ${name}`, () => tryLock(lock), 900_000);
  await work().finally(() => rmSync(lock, { force: true }));
}

function tryLock(lock: string) {
  try {
    writeFileSync(lock, String(process.pid), { flag: 'wx' });
    return true;
  } catch {
    try {
      process.kill(Number(readFileSync(lock, 'utf8')) || process.pid, 0);
    } catch {
      // Its holder has died.
      rmSync(lock, { force: true });
    }
    return false;
  }
}
