// Folders that a process names after itself, so that a later one can remove those of a process that was killed.
import { createHash, randomUUID } from 'node:crypto';
import { lstatSync, readdirSync, readlinkSync, rmSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { attempt, codeOf } from './errors.ts';
import { dayMs } from './time.ts';

/** We cannot tell whether a process on another machine is running, so its folders are removed by age. */
const abandonedMs = 7 * dayMs;

/** A new name for a folder of this process. */
export function processFolderName(prefix = ''): string {
  return `${prefix}${machineId()}-${process.pid}-${randomUUID()}`;
}

/** Removes this user's folders in `parent` whose process has ended. It never fails: the next process tries again. */
export function removeAbandoned(parent: string, prefix = ''): void {
  const machine = machineId();
  for (const name of attempt(() => readdirSync(parent)) ?? []) {
    const owner = name.startsWith(prefix) && /^([0-9a-f]{24})-(\d+)-[0-9a-f-]{36}$/.exec(name.slice(prefix.length));
    if (!owner) continue;
    attempt(() => {
      const { uid, mtimeMs } = lstatSync(join(parent, name));
      const hasEnded = owner[1] === machine ? !isRunning(Number(owner[2])) : mtimeMs < Date.now() - abandonedMs;
      if (hasEnded && uid === (process.getuid?.() ?? uid)) rmSync(join(parent, name), { recursive: true, force: true });
    });
  }
}

/** Containers may share a host name and a folder, and still not see each other's processes. */
function machineId(): string {
  const namespace = attempt(() => readlinkSync('/proc/self/ns/pid')) ?? '';
  return createHash('sha256').update(`${hostname()}${namespace}`).digest('hex').slice(0, 24);
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}
