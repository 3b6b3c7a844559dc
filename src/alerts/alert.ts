import type { Context } from '../engine/context.ts';
import type { Store } from '../lake/store.ts';
import { exitCodes, PipelineError } from '../runtime/errors.ts';
import type { Language } from '../runtime/language.ts';

/** One line of a digest. It is stored until it is delivered, so it holds no title. */
export interface Alert {
  /** Alerts with the same key are the same news. */
  key: string;
  /** The heading that it is listed under. */
  section: string;
  /** Plain text. */
  text: string;
  /** When it happened. Within a section the alerts keep the order in which they were found. */
  at: number;
  /** The id of what it is about, whose title is looked up when the digest is written. */
  subject?: string;
  link?: string;
  /** Printed once below its section. */
  note?: string;
  /** It opens the digest, after any problem, and each line of its text stands as it is. */
  isLead?: boolean;
  /** Of its text, and so of what the digest adds to its section. English by default. */
  language?: Language;
  /** A failed or stale job, which is listed first and posted again if it lasts. Other alerts are posted once. */
  job?: string;
}

export type Titles = ReadonlyMap<string, string>;

/** What a run has for the outbox. */
export interface Report {
  alerts: Alert[];
  /** A job that ran without a problem. */
  healthyJob?: string;
  /** Where a pipeline's search for events has got to. */
  cursor?: { name: string; value: Cursor };
}

export interface Cursor {
  /** Data from this time or before gives no event. */
  since: number;
  /** The version of the data that was searched. */
  revision: string;
}

/** How a pipeline finds its news. */
export interface EventSource {
  /** When the newest data in the lake was fetched. Null for a lake without any. */
  latestTime(store: Store): Promise<number | null>;
  /** `before` is `latestTime` from before the run, and `options` are the command's. */
  report(context: Context, before: number | null, options: object): Promise<Report>;
  /** Of those subjects that are its own. */
  titles(context: Context, subjects: string[]): Promise<Titles>;
}

/** A dry run that was given nothing to do. It is a usage error, unless there is a webhook whose pending alerts to show. */
export class EmptyDryRun extends PipelineError {
  constructor(
    message: string,
    /** The command's --json result, for when the alerts are shown. */
    readonly json: object,
  ) {
    super(message, exitCodes.usage);
  }
}
