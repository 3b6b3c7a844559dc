// Runs inside the executable, in place of @duckdb/node-bindings. The system loads native code only from files.
import { randomUUID } from 'node:crypto';
import { mkdirSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { getRawAsset } from 'node:sea';
import { cacheFolder } from '../../src/runtime/cache-folder.ts';
import { messageOf, PipelineError } from '../../src/runtime/errors.ts';

/** `digest` is of the assets, so that two releases never share a folder unless they share the code. */
export function loadDuckDb(assets: string[], digest: string): unknown {
  const folder = join(cacheFolder(process.env), `duckdb-${digest}`);
  try {
    for (const name of assets) unpack(name, folder);
    const addon = { exports: {} };
    process.dlopen(addon, join(folder, 'duckdb.node'));
    return addon.exports;
  } catch (error) {
    throw new PipelineError(
      `Could not load DuckDB from ${folder} (${messageOf(error)}). Delete that folder, or set PIPELINE_CACHE_DIR to one with 100 MB free where programs may run.`,
    );
  }
}

/** Renamed into place when whole, so that a killed or a second process never sees half a library. */
function unpack(name: string, folder: string): void {
  const bytes = new Uint8Array(getRawAsset(name) as ArrayBuffer);
  const path = join(folder, name);
  if (statSync(path, { throwIfNoEntry: false })?.size === bytes.length) return;
  mkdirSync(folder, { recursive: true });
  const draft = `${path}.${randomUUID()}`;
  try {
    writeFileSync(draft, bytes, { flush: true });
    renameSync(draft, path);
  } finally {
    rmSync(draft, { force: true });
  }
}
