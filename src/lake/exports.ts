import type { Log } from '../runtime/log.ts';
import { FileInUseError } from './local-store.ts';
import type { Store } from './store.ts';

/**
 * Replaces a file that only repeats what a table holds, such as a CSV for spreadsheets. One that another program
 * holds open is left as it is, with a warning. Says whether it was written.
 */
export async function replaceExport(
  { store, log }: { store: Store; log: Log },
  key: string,
  content: Uint8Array | string,
): Promise<boolean> {
  try {
    // A file that cannot be read is simply written.
    const stored = await store.read(key).catch(() => undefined);
    if (!stored?.equals(Buffer.from(content))) await store.replace(key, content);
    return true;
  } catch (error) {
    if (!(error instanceof FileInUseError)) throw error;
    log.warn(`${error.message} Until then it holds an earlier result.`);
    return false;
  }
}
