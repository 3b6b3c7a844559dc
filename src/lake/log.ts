import { readFile } from 'node:fs/promises';
import { messageOf, PipelineError } from '../runtime/errors.ts';
import type { Action } from './actions.ts';
import type { Store, StoredObject } from './store.ts';

/** The files of `_delta_log`, by version. Only checkpoints with all their parts are listed. */
export interface LogListing {
  commits: Map<number, StoredObject>;
  checkpoints: Map<number, StoredObject[]>;
}

export function logFolder(tablePath: string): string {
  return tablePath ? `${tablePath}/_delta_log` : '_delta_log';
}

export function logKey(tablePath: string, version: number, suffix: string): string {
  return `${logFolder(tablePath)}/${String(version).padStart(20, '0')}${suffix}`;
}

export async function listLog(store: Store, tablePath: string, fromVersion = 0): Promise<LogListing> {
  const commits = new Map<number, StoredObject>();
  const checkpoints = new Map<number, StoredObject[]>();
  const parts = new Map<string, StoredObject[]>();
  for (const object of await store.list(logFolder(tablePath), { after: logKey(tablePath, fromVersion, '') })) {
    const [, digits, suffix, partCount = '1'] =
      /_delta_log\/(\d{20})\.(json|checkpoint(?:\.\d{10}\.(\d{10}))?\.parquet)$/.exec(object.key) ?? [];
    if (suffix === 'json') {
      commits.set(Number(digits), object);
    } else if (suffix) {
      const found = [...(parts.get(`${digits}/${partCount}`) ?? []), object];
      parts.set(`${digits}/${partCount}`, found);
      if (found.length === Number(partCount)) checkpoints.set(Number(digits), found);
    }
  }
  return { commits, checkpoints };
}

/**
 * For a reader that has `version` already. On disk it asks for the next commits by name, and gives no times or
 * checkpoints, since a listing there costs as much as the whole folder.
 */
export async function listLogSince(store: Store, tablePath: string, version: number): Promise<LogListing> {
  if (store.kind !== 'local') return listLog(store, tablePath, version);
  const commits = new Map<number, StoredObject>();
  for (let next = version; ; next++) {
    const key = logKey(tablePath, next, '.json');
    const content = await store.read(key);
    if (!content) return { commits, checkpoints: new Map() };
    commits.set(next, { key, size: content.length, modifiedAt: 0 });
  }
}

/** The actions of each commit. Log files never change, so a remote store serves them from its cache. */
export async function readCommits(store: Store, commits: StoredObject[]): Promise<Action[][]> {
  const actions: Action[][] = [];
  for (const [index, path] of (await store.localPaths(commits)).entries()) {
    const lines = (await readFile(path, 'utf8')).split('\n').filter((line) => line.trim());
    try {
      actions.push(parseActions(lines));
    } catch (error) {
      throw new PipelineError(
        `The commit ${store.locate(commits[index]!.key)} is damaged (${messageOf(error)}). Restore it from a backup.`,
      );
    }
  }
  return actions;
}

function parseActions(lines: string[]): Action[] {
  if (lines.length === 0) throw new Error('it is empty');
  return lines.map((line, index) => {
    const action = JSON.parse(line) as Action | null;
    if (!action || typeof action !== 'object' || !isComplete(action)) throw new Error(`line ${index + 1} is no action`);
    return action;
  });
}

function isComplete({ add, remove, metaData, txn, protocol }: Action): boolean {
  return (
    [add, remove].every((file) => !file || typeof file.path === 'string') &&
    (!metaData || (typeof metaData.schemaString === 'string' && Array.isArray(metaData.partitionColumns))) &&
    (!txn || (typeof txn.appId === 'string' && typeof txn.version === 'number')) &&
    (!protocol || typeof protocol.minReaderVersion === 'number')
  );
}
