import { type Context, inScope } from '../engine/context.ts';
import type { Snapshot } from '../lake/snapshot.ts';
import { usageError } from '../runtime/errors.ts';
import { isDay } from '../runtime/time.ts';

/** How the dashboard reads the lake: always its latest commits, and never through a cluster. */
export interface Reader extends Context {
  /**
   * What `compute` gave last time, for as long as `inputs` stay the same. It holds one value per name. The relations
   * defined through `compute`'s own reader last as long as the value is remembered, or some request still uses it.
   */
  remember<Value>(name: string, inputs: string[], compute: (reader: Reader) => Promise<Value>): Promise<Value>;
  forget(name: string): Promise<void>;
}

/** Gives `work` a reader whose relations end with it. Any number may run at once. */
export type Read = <Result>(work: (reader: Reader) => Promise<Result>) => Promise<Result>;

interface Remembered {
  stamp: string;
  value: Promise<unknown>;
  /** The requests and the other values that hold it, and one more while it is the current value of its name. */
  users: number;
  free(): Promise<void>;
}

export function createReading(base: Context): Read {
  const current = new Map<string, Remembered>();
  const release = async (entry: Remembered): Promise<void> => (--entry.users === 0 ? entry.free() : undefined);
  const releaseAll = async (held: Set<Remembered>): Promise<void> => void (await Promise.all([...held].map(release)));

  async function forget(name: string): Promise<void> {
    const entry = current.get(name);
    current.delete(name);
    if (entry) await release(entry);
  }

  function start(name: string, stamp: string, compute: (reader: Reader) => Promise<unknown>): Remembered {
    const local = base.local.openScope();
    const held = new Set<Remembered>();
    const value = compute(readerOf({ ...base, local, engine: local }, held));
    const entry = { stamp, value, users: 1, free: () => local.close().then(() => releaseAll(held)) };
    // A failure is not remembered.
    value.catch(() => (current.get(name) === entry ? forget(name) : undefined)).catch(() => {});
    return entry;
  }

  function readerOf(context: Context, held: Set<Remembered>): Reader {
    return {
      ...context,
      forget,
      async remember<Value>(name: string, inputs: string[], compute: (reader: Reader) => Promise<Value>) {
        const stamp = JSON.stringify(inputs);
        const known = current.get(name);
        const entry = known?.stamp === stamp ? known : start(name, stamp, compute);
        current.set(name, entry);
        if (!held.has(entry)) entry.users++;
        held.add(entry);
        if (known && known !== entry) await release(known);
        return entry.value as Promise<Value>;
      },
    };
  }

  return (work) => {
    const held = new Set<Remembered>();
    return inScope({ ...base, engine: base.local }, (context) => work(readerOf(context, held))).finally(() =>
      releaseAll(held),
    );
  };
}

/** Names a commit. The id tells a table that was deleted and made again from the one before it. */
export function stampOf({ metadata, version }: Snapshot): string {
  return `${metadata?.id}@${version}`;
}

/** The values of a partition column, in order, from the log alone. */
export function partitionsOf({ files }: Snapshot, column: string): string[] {
  return [...new Set(files.flatMap((file) => file.partitionValues[column] ?? []))].sort();
}

// Filters from a request. A blank one counts as not given, and a malformed one is a usage error.

const maxTextLength = 500;

export function textIn(query: URLSearchParams, name: string): string | undefined {
  const text = query.get(name)?.normalize('NFC').trim();
  if (text && text.length > maxTextLength) throw usageError(`${name} takes at most ${maxTextLength} characters.`);
  return text || undefined;
}

export function integerIn(query: URLSearchParams, name: string, min: number, max: number): number | undefined {
  const text = textIn(query, name);
  if (text === undefined) return undefined;
  if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
  throw usageError(`${name} must be a whole number from ${min} to ${max}.`);
}

export function dayIn(query: URLSearchParams, name: string): string | undefined {
  const text = textIn(query, name);
  if (text === undefined || isDay(text)) return text;
  throw usageError(`${name} must be a day, written YYYY-MM-DD.`);
}
