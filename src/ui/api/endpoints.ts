import type { Reader } from '../reader.ts';
import { artist, compare } from './artists.ts';
import { bicycle } from './bicycle.ts';
import { metrics } from './metrics.ts';
import { models, simulator } from './models.ts';
import { overview } from './overview.ts';
import { parts } from './parts.ts';
import { ranking } from './ranking.ts';
import { releases } from './releases.ts';
import { review } from './review.ts';
import { status } from './status.ts';
import { video } from './video.ts';

export type Endpoint = (reader: Reader, query: URLSearchParams) => Promise<object>;

/** Each is served at /api/NAME, and takes the same query as the page that shows it. */
export const endpoints = {
  status,
  overview,
  ranking,
  releases,
  artist,
  compare,
  simulator,
  models,
  video,
  review,
  parts,
  bicycle,
  metrics,
} satisfies Record<string, Endpoint>;

/** What each endpoint answers. The page is checked against these types. */
export type Answers = { [Name in keyof typeof endpoints]: Awaited<ReturnType<(typeof endpoints)[Name]>> };
