// What is waiting to be posted and what has been, as pure changes to one value.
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
