import type { Reader } from './reader.ts';

/** It takes the same query as the page that shows it. */
export type Endpoint = (reader: Reader, query: URLSearchParams) => Promise<object>;

/** The server's half of a pipeline's pages. The browser's half is a `Menu`. */
export interface Dashboard {
  paths: string[];
  /** Each is served at /api/NAME. */
  endpoints: Record<string, Endpoint>;
  status?(reader: Reader): Promise<PageStatus>;
}

/** A pipeline's part of /api/status. */
export interface PageStatus {
  /** Changes whenever something that its pages show changes outside its tables, such as a trained model. */
  stamp: string;
  /** Whether its tables hold made-up rows. */
  generated: boolean;
  /** More keys, which the browser hands to `Menu.onStatus`. */
  json: object;
}

/** /api/status. Each pipeline may add keys of its own. */
export interface Status {
  /** Changes with every commit and every training run, so that an open page knows when to read again. */
  stamp: string;
  /** Whether the lake holds made-up rows. */
  generated: boolean;
  /** `--root LAKE`, or nothing where a command finds the lake by itself. */
  root_flag: string;
}
