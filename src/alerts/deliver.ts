import { randomUUID } from 'node:crypto';
import type { Context } from '../engine/context.ts';
import type { Store } from '../lake/store.ts';
import { messageOf } from '../runtime/errors.ts';
import type { Alert, Report, Titles } from './alert.ts';
import { plainStyle, writeDigest } from './digest.ts';
import { claim, claimedBy, enqueue, markDelivered, readOutbox, release, updateOutbox } from './outbox.ts';
import { post, type Webhook } from './webhook.ts';

export interface Courier extends Pick<Context, 'env' | 'log' | 'now'> {
  /** The digest's first line. */
  heading: string;
  titlesOf(alerts: readonly Alert[]): Promise<Titles>;
}

/** Queues the report, and posts all that is waiting as one message. It throws only when it has posted nothing. */
export async function deliver(courier: Courier, store: Store, webhook: Webhook, report: Report): Promise<void> {
  const { env, log, now, heading } = courier;
  const id = randomUUID();
  const outbox = await updateOutbox(store, (latest) => claim(enqueue(latest, report, now()), id, Date.now()));
  const alerts = claimedBy(outbox, id);
  if (alerts.length === 0) return;

  const titles = await courier.titlesOf(alerts);
  const count = alerts.length === 1 ? '1 alert' : `${alerts.length} alerts`;
  let isDelivered = false;
  try {
    await post(env, webhook, (style) => writeDigest(heading, alerts, titles, style));
    isDelivered = true;
    log.info(`Posted ${count} to the webhook.`);
  } catch (error) {
    log.warn(`${messageOf(error)} The next run tries its ${count} again.`);
  }
  await updateOutbox(store, (latest) => (isDelivered ? markDelivered(latest, id, now()) : release(latest, id))).catch(
    (error: unknown) => log.warn(`The delivery was not recorded, so a later run repeats it: ${messageOf(error)}`),
  );
}

export interface Preview {
  pending: { key: string; section: string; text: string; title: string | null; link: string | null }[];
  /** Whole, where a posted one is cut to the service's limit. Null when nothing is waiting. */
  digest: string | null;
}

/** What `deliver` would post. It changes nothing. */
export async function preview(courier: Courier, store: Store, report: Report): Promise<Preview> {
  const { pending } = enqueue(await readOutbox(store), report, courier.now());
  const titles = await courier.titlesOf(pending);
  return {
    pending: pending.map(({ key, section, text, subject = '', link = null }) => ({
      key,
      section,
      text,
      title: titles.get(subject) ?? null,
      link,
    })),
    digest: pending.length === 0 ? null : writeDigest(courier.heading, pending, titles, plainStyle),
  };
}
