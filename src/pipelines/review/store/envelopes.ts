import { messageColumns } from '../tables.ts';

/** A job's id, and one of its reviews as JSON. */
export type ReviewRow = [jobId: string, json: Uint8Array];

/** `{"job_id": …, "reviews": […]}` */
export interface Envelope {
  jobId: string;
  value: Buffer;
}

/** Under the default limit of brokers (1 MiB) and of librdkafka (1,000,000 bytes), with room for the key. */
export const envelopeBytes = 990_000;
const maxHeldBytes = 32 * 2 ** 20;
const comma = Buffer.from(',');
const closing = Buffer.from(']}');

/** The select list of a `ReviewRow`, over the columns of `reviews`. */
export const reviewRowColumns = `job_id, @json_bytes(${Object.keys(messageColumns).join(', ')}) AS json`;

export const jobField = (jobId: string): string => `{"job_id":${JSON.stringify(jobId)},`;

/**
 * Packs reviews by job, in the order given, into envelopes that with their key hold at most `maxBytes`. A review that
 * is larger on its own gets an envelope to itself. `add` returns the envelopes that are full, and `finish` the rest.
 */
export function envelopePacker(maxBytes: number): {
  add(rows: readonly ReviewRow[]): Envelope[];
  finish(): Envelope[];
} {
  const open = new Map<string, { parts: Uint8Array[]; bytes: number }>();
  let heldBytes = 0;

  function close(jobId: string): Envelope {
    const { parts, bytes } = open.get(jobId)!;
    open.delete(jobId);
    heldBytes -= bytes;
    return { jobId, value: Buffer.concat([...parts, closing]) };
  }

  return {
    add(rows) {
      const full: Envelope[] = [];
      for (const [jobId, json] of rows) {
        let envelope = open.get(jobId);
        if (envelope && envelope.bytes + comma.length + json.length <= maxBytes) {
          envelope.parts.push(comma, json);
          envelope.bytes += comma.length + json.length;
          heldBytes += comma.length + json.length;
          continue;
        }
        if (envelope) full.push(close(jobId));
        const opening = Buffer.from(`${jobField(jobId)}"reviews":[`);
        envelope = {
          parts: [opening, json],
          bytes: Buffer.byteLength(jobId) + opening.length + json.length + closing.length,
        };
        open.set(jobId, envelope);
        heldBytes += envelope.bytes;
      }
      // With very many jobs at once, the envelopes that have been open longest leave early.
      for (const jobId of open.keys()) {
        if (heldBytes <= maxHeldBytes) break;
        full.push(close(jobId));
      }
      return full;
    },
    finish: () => [...open.keys()].map(close),
  };
}
