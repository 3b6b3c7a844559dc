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
