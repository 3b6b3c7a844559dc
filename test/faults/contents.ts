// What a lake holds, read by replaying each Delta log from its first commit with a Parquet reader of our own choice.
import { createHash } from 'node:crypto';
import { parquetReadObjects } from 'hyparquet';
import type { Lake } from './places.ts';

/** Sorted rows, by table folder or by the key of an exported file. */
export type Contents = Map<string, string[]>;

/** Files that repeat a table for other programs. */
const exported =
  /^(data\/gold\/features\.csv|artifacts\/gold_tiers\.json|(data\/parts\/(clean|mart)|out)\/(.*\/)?[^./][^/]*\.(csv|parquet|ndjson))$/;

/** Columns that say how the work fell into runs, or how long a model took, and nothing about the data. */
const bookkeeping = new Set([
  ...['ingest_batch', 'landing_file', 'matched_with', 'state'],
  ...['import_id', 'import_source', 'imported_at', 'reviews_version'],
  ...['run_id', 'table_versions', 'model_path', 'metrics'],
]);

/** Training twice rightly lists the models twice, and a duplicate review may be saved by two racing imports. */
const repeatable = /\/(runs|duplicates)$/;

/** Most files of a trial's lake are copies of its scenario's past, and are decoded once. */
const decoded = new Map<string, string[]>();
const maxDecoded = 5000;

export async function contentsOf(lake: Lake): Promise<Contents> {
  const keys = (await lake.keys()).sort();
  const contents: Contents = new Map();
  const logs = new Map<string, string[]>();
  for (const key of keys) {
    const table = /^(.*)\/_delta_log\/\d{20}\.json$/.exec(key)?.[1];
    if (table) logs.set(table, [...(logs.get(table) ?? []), key]);
    if (!exported.test(key)) continue;
    const bytes = await lake.read(key);
    contents.set(key, (key.endsWith('.parquet') ? await rowsOf(bytes) : String(bytes).split('\n')).sort());
  }
  for (const [table, commits] of logs) {
    const rows: string[] = [];
    for (const { path, partitionValues } of await liveFiles(lake, commits)) {
      rows.push(...(await rowsOf(await lake.read(`${table}/${decodeURIComponent(path)}`), partitionValues)));
    }
    if (rows.length > 0) contents.set(table, (repeatable.test(table) ? [...new Set(rows)] : rows).sort());
  }
  return contents;
}

/** One line for each table that differs. Extra rows are allowed in the tables that `mayGrow` matches. */
export function differences(expected: Contents, found: Contents, mayGrow?: RegExp): string[] {
  return [...new Set([...expected.keys(), ...found.keys()])].flatMap((name) => {
    const lost = without(expected.get(name), found.get(name));
    const extra = mayGrow?.test(name) ? [] : without(found.get(name), expected.get(name));
    const describe = (label: string, rows: string[]) =>
      rows.length > 0 ? [`${name}: ${rows.length} ${label}, such as ${rows[0]!.slice(0, 500)}`] : [];
    return [...describe('lost', lost), ...describe('extra', extra)];
  });
}

function without(rows: string[] = [], others: string[] = []) {
  const counts = new Map<string, number>();
  for (const row of others) counts.set(row, (counts.get(row) ?? 0) + 1);
  return rows.filter((row) => counts.set(row, (counts.get(row) ?? 0) - 1).get(row)! < 0);
}

async function liveFiles(lake: Lake, commits: string[]) {
  if (!commits.at(-1)!.endsWith(`${String(commits.length - 1).padStart(20, '0')}.json`)) {
    throw new Error(`the log before ${commits.at(-1)} has a gap`);
  }
  const files = new Map<string, { path: string; partitionValues: object }>();
  for (const commit of await Promise.all(commits.map((key) => lake.read(key)))) {
    for (const line of String(commit).trim().split('\n')) {
      const { add, remove } = JSON.parse(line);
      if (remove) files.delete(remove.path);
      if (add) files.set(add.path, add);
    }
  }
  return files.values();
}

async function rowsOf(bytes: Buffer, partitionValues = {}) {
  const digest = createHash('sha1').update(bytes).update(JSON.stringify(partitionValues)).digest('hex');
  const rows = decoded.get(digest) ?? (await decode(bytes, partitionValues));
  if (decoded.size < maxDecoded) decoded.set(digest, rows);
  return [...rows];
}

async function decode(bytes: Buffer, partitionValues: object) {
  const rows = await parquetReadObjects({ file: new Uint8Array(bytes).buffer });
  const plain = (name: string, value: unknown) =>
    bookkeeping.has(name) ? undefined : typeof value === 'bigint' ? String(value) : value;
  // A file may hold its partition's column too, in any place, and the log is the authority.
  // Rejects name their source, which is in another folder in each trial.
  return rows.map((row) =>
    JSON.stringify({ ...partitionValues, ...row, ...partitionValues }, plain).replace(
      /"[^"]*\/trial-\d+(\/lake)?\//g,
      '"',
    ),
  );
}
