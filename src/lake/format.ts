import { PipelineError } from '../runtime/errors.ts';
import type { Store } from './store.ts';

/** Raise it, with a migration, whenever an older release could misread what this one stores. */
const lakeFormat = 3;
export const formatKey = 'data/_lake.json';

const recorded = new WeakSet<Store>();
const outdated = new WeakSet<Store>();

/** Refuses a lake that a later release has written. */
export async function checkFormat(store: Store): Promise<void> {
  const stored = await store.read(formatKey);
  if (!stored) return;
  const format = Number(/"format"\s*:\s*(\d+)/.exec(stored.toString())?.[1]);
  if (Number.isNaN(format)) {
    throw new PipelineError(`${store.locate(formatKey)} names no format version. Restore it from a backup.`);
  }
  if (format > lakeFormat) {
    throw new PipelineError(
      `The lake at ${store.locate('')} has format version ${format}, newer than this release's ${lakeFormat}. Upgrade pipeline.`,
    );
  }
  if (format === lakeFormat) recorded.add(store);
  else outdated.add(store);
}

/** Called before any commit, so that an older release refuses the lake before it could meet a table in the new format. */
export async function recordFormat(store: Store): Promise<void> {
  if (recorded.has(store)) return;
  const content = `${JSON.stringify({ format: lakeFormat })}\n`;
  await (outdated.has(store) ? store.replace(formatKey, content) : store.create(formatKey, content));
  recorded.add(store);
}
