import type { Context } from '../../../engine/context.ts';
import type { Relation } from '../../../engine/engine.ts';
import { scanTable } from '../../../engine/tables.ts';
import { type Destination, fits, type OutgoingMessage } from '../../../kafka/destination.ts';
import type { Producer } from '../../../kafka/producer.ts';
import { openTable, type Snapshot } from '../../../lake/snapshot.ts';
import { recordRejects } from '../../../steps/rejects.ts';
import {
  type Envelope,
  envelopeBytes,
  envelopePacker,
  jobField,
  type ReviewRow,
  reviewRowColumns,
} from '../store/envelopes.ts';
import { statisticsSql } from '../store/jobs.ts';
import { jobsTable } from '../tables.ts';

export interface Destinations {
  envelopes: Destination;
  rows: Destination;
  statistics: Destination;
  control: Destination;
}

export interface Published {
  reviews: number;
  completions: number;
}

type Send = (destination: Destination, messages: OutgoingMessage[]) => Promise<void>;

const keyed = ({ jobId, value }: Envelope): OutgoingMessage => ({ key: Buffer.from(jobId), value });

/** The review's own JSON with `job_id` put in front, which spares the engine writing every review twice. */
function flatRows(rows: readonly ReviewRow[]): OutgoingMessage[] {
  const jobs = new Map<string, { key: Buffer; opening: Buffer }>();
  return rows.map(([jobId, json]) => {
    if (!jobs.has(jobId)) jobs.set(jobId, { key: Buffer.from(jobId), opening: Buffer.from(jobField(jobId)) });
    const { key, opening } = jobs.get(jobId)!;
    return { key, value: Buffer.concat([opening, json.subarray(1)]) };
  });
}

async function sendReviews(
  { engine, store }: Context,
  reviews: Relation,
  send: Send,
  to: Destinations,
): Promise<number> {
  const packer = envelopePacker(Math.min(envelopeBytes, to.envelopes.maxBytes));
  let count = 0;
  for await (const rows of engine.stream<ReviewRow>(`SELECT ${reviewRowColumns} FROM {{reviews}}`, { reviews })) {
    await Promise.all([send(to.envelopes, packer.add(rows).map(keyed)), send(to.rows, flatRows(rows))]);
    count += rows.length;
  }
  await send(to.envelopes, packer.finish().map(keyed));

  const jobs = await scanTable(engine, await openTable(store, jobsTable));
  for await (const rows of engine.stream<[string, Uint8Array]>(statisticsSql, { jobs, reviews })) {
    await send(
      to.statistics,
      rows.map(([jobId, json]) => keyed({ jobId, value: Buffer.from(json) })),
    );
  }
  return count;
}

async function sendCompletions(
  { engine, now }: Context,
  completions: Relation,
  send: Send,
  to: Destination,
): Promise<number> {
  const timestamp = new Date(now()).toISOString();
  const jobs = await engine.query<{ job_id: string }>('SELECT * FROM {{completions}} ORDER BY job_id', { completions });
  const messages = jobs.map(({ job_id, ...counts }) => ({
    key: Buffer.from(`${job_id}|transform`),
    value: Buffer.from(JSON.stringify({ job_id, step: 'transform', status: 'done', ...counts, timestamp })),
  }));
  await send(to, messages);
  return jobs.length;
}

/** Sends the rows in the snapshots' files. A message above its topic's size limit goes to `rejects`, whole. */
export async function publishRows(
  context: Context,
  producer: Producer,
  destinations: Destinations,
  reviews: Snapshot,
  completions: Snapshot,
): Promise<Published> {
  const { engine, log } = context;
  const tooLarge: unknown[][] = [];
  const send: Send = (destination, messages) => {
    const sendable: OutgoingMessage[] = [];
    for (const message of messages) {
      if (fits(destination, message)) {
        sendable.push(message);
        continue;
      }
      const reason = `${message.value.length} bytes are too many for ${destination.name}; raise its max.message.bytes`;
      log.warn(`A message is in rejects instead of Kafka: ${reason}.`);
      tooLarge.push([destination.name, null, message.value.toString(), reason]);
    }
    return producer.send(destination, sendable);
  };

  const dueReviews = await scanTable(engine, reviews);
  const dueCompletions = await scanTable(engine, completions);
  const published = {
    reviews: reviews.files.length > 0 ? await sendReviews(context, dueReviews, send, destinations) : 0,
    completions:
      completions.files.length > 0 ? await sendCompletions(context, dueCompletions, send, destinations.control) : 0,
  };
  if (tooLarge.length > 0) {
    const rejects = await engine.load({ source: 'string', line: 'long', raw: 'string', reason: 'string' }, [tooLarge]);
    await recordRejects(context, 'review', { rejects, rejectCount: tooLarge.length });
  }
  return published;
}
