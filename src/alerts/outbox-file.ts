// The outbox is a numbered JSON file, and a change creates the next number, which only one writer can do.
// It is no table, so that a run whose engine has failed can still use it.
import type { Store, StoredObject } from '../lake/store.ts';
import { PipelineError } from '../runtime/errors.ts';
import { hourMs } from '../runtime/time.ts';
import { emptyOutbox, type Outbox } from './outbox.ts';

const folder = 'data/alerts';
const digits = 10;
const versionName = new RegExp(`^${folder}/(\\d{${digits}})\\.json$`);
const maxAttempts = 30;
/** A number that was freed at once could be taken again by a writer that had read the one before it. */
const supersededLifeMs = hourMs;

export async function readOutbox(store: Store): Promise<Outbox> {
  return (await readLatest(store)).outbox;
}

/** Applies `change` to the latest outbox, again if another run writes first. No change, no write. */
export async function updateOutbox(store: Store, change: (outbox: Outbox) => Outbox): Promise<Outbox> {
  for (let attempt = 0; attempt < maxAttempts; attempt++) {
    const { outbox, version, files } = await readLatest(store);
    const changed = change(outbox);
    const text = JSON.stringify(changed);
    if (text === JSON.stringify(outbox)) return changed;
    if (!(await store.create(`${folder}/${String(version + 1).padStart(digits, '0')}.json`, text))) continue;
    const old = files.filter(({ modifiedAt }) => Date.now() - modifiedAt > supersededLifeMs).slice(0, files.length - 1);
    // The change is made, and the next one removes what this one could not.
    if (old.length > 0) await store.remove(old.map(({ key }) => key)).catch(() => {});
    return changed;
  }
  throw new PipelineError(`Other runs keep changing ${store.locate(folder)}.`);
}

async function readLatest(store: Store): Promise<{ outbox: Outbox; version: number; files: StoredObject[] }> {
  const files = (await store.list(folder)).filter(({ key }) => versionName.test(key));
  const key = files.at(-1)?.key;
  if (!key) return { outbox: emptyOutbox, version: 0, files };
  const outbox = parse(await store.read(key));
  if (!outbox)
    throw new PipelineError(`${store.locate(key)} is damaged. Delete its folder to start the alerts afresh.`);
  return { outbox, version: Number(versionName.exec(key)![1]), files };
}

function parse(bytes: Buffer | undefined): Outbox | undefined {
  try {
    const outbox = JSON.parse(String(bytes)) as Outbox;
    return Array.isArray(outbox.pending) && outbox.events && outbox.problems && outbox.cursors ? outbox : undefined;
  } catch {
    return undefined;
  }
}
