// What is waiting to be posted and what has been, as pure changes to one value.
import type { Store, StoredObject } from '../lake/store.ts';
import { PipelineError } from '../runtime/errors.ts';
import { dayMs, hourMs, minuteMs } from '../runtime/time.ts';
import type { Alert, Cursor, Report } from './alert.ts';

export interface Outbox {
  /** `claim` marks an alert that a run is posting; its `until` is by the real clock. */
  pending: (Alert & { queuedAt: number; claim?: { id: string; until: number } })[];
  /** The time of each event that has been queued, by key. */
  events: Record<string, number>;
  /** The problems that are not to be posted again yet, by key. */
  problems: Record<string, { job: string; postedAt: number; quietMs: number }>;
  cursors: Record<string, Cursor>;
}

export const emptyOutbox: Outbox = { pending: [], events: {}, problems: {}, cursors: {} };

/** Under a day, so that a daily job which starts a little early still reports each day. */
const quietMs = 20 * hourMs;
/** Not zero, or a job that fails every other time would be posted every other time. */
const quietAfterRecoveryMs = hourMs;
const pendingLifeMs = 14 * dayMs;
/** Counted back from a cursor, before which no event can be found again. */
const eventMemoryMs = 21 * dayMs;
/** Far longer than a delivery may take. After it, the alerts of a run that was killed are free again. */
const claimMs = 5 * minuteMs;

/** Adds the alerts that are news, and forgets what can no longer matter. */
export function enqueue(outbox: Outbox, { alerts, healthyJob, cursor }: Report, now: number): Outbox {
  const pending = outbox.pending.filter(({ queuedAt }) => now - queuedAt < pendingLifeMs);
  const forgetBefore = cursor ? cursor.value.since - eventMemoryMs : -Infinity;
  const events = Object.fromEntries(Object.entries(outbox.events).filter(([, at]) => at >= forgetBefore));
  const problems: Outbox['problems'] = {};
  for (const [key, stored] of Object.entries(outbox.problems)) {
    const problem = stored.job === healthyJob ? { ...stored, quietMs: quietAfterRecoveryMs } : stored;
    if (now - problem.postedAt < problem.quietMs) problems[key] = problem;
  }
  const waiting = new Set(pending.map(({ key }) => key));
  for (const alert of alerts) {
    if (alert.key in events || alert.key in problems || waiting.has(alert.key)) continue;
    if (!alert.job) events[alert.key] = alert.at;
    waiting.add(alert.key);
    pending.push({ ...alert, queuedAt: now, claim: undefined });
  }
  return { pending, events, problems, cursors: { ...outbox.cursors, ...(cursor && { [cursor.name]: cursor.value }) } };
}

/** Takes every alert that no other run is posting. */
export function claim(outbox: Outbox, id: string, realNow: number): Outbox {
  const pending = outbox.pending.map((alert) =>
    alert.claim && alert.claim.until > realNow ? alert : { ...alert, claim: { id, until: realNow + claimMs } },
  );
  return { ...outbox, pending };
}

export function claimedBy(outbox: Outbox, id: string): Alert[] {
  return outbox.pending.filter((alert) => alert.claim?.id === id);
}

export function release(outbox: Outbox, id: string): Outbox {
  const pending = outbox.pending.map((alert) => (alert.claim?.id === id ? { ...alert, claim: undefined } : alert));
  return { ...outbox, pending };
}

export function markDelivered(outbox: Outbox, id: string, now: number): Outbox {
  const problems = { ...outbox.problems };
  for (const { key, job } of claimedBy(outbox, id)) if (job) problems[key] = { job, postedAt: now, quietMs };
  return { ...outbox, problems, pending: outbox.pending.filter((alert) => alert.claim?.id !== id) };
}

// The outbox is a numbered JSON file, and a change creates the next number, which only one writer can do.
// It is no table, so that a run whose engine has failed can still use it.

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
