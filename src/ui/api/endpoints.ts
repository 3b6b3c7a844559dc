import type { Reader } from '../../web/reader.ts';
import { artist, compare } from '../../pipelines/kpop/api/artists.ts';
import { bicycle } from '../../pipelines/bicycle/api/bicycle.ts';
import { metrics } from '../../pipelines/metrics/api/metrics.ts';
import { models, simulator } from '../../pipelines/kpop/api/models.ts';
import { overview } from '../../pipelines/kpop/api/overview.ts';
import { parts } from '../../pipelines/parts/api/parts.ts';
import { ranking } from '../../pipelines/kpop/api/ranking.ts';
import { releases } from '../../pipelines/kpop/api/releases.ts';
import { review } from '../../pipelines/review/api/review.ts';
import { video } from '../../pipelines/kpop/api/video.ts';

export type Endpoint = (reader: Reader, query: URLSearchParams) => Promise<object>;

/** Each is served at /api/NAME, and takes the same query as the page that shows it. */
export const endpoints = {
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
