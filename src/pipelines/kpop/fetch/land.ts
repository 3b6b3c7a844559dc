import { randomInt } from 'node:crypto';
import { createReadStream, createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import type { Context } from '../../../engine/context.ts';
import type { Relation } from '../../../engine/engine.ts';
import { literal } from '../../../engine/sql.ts';
import { type Random, seededRandom } from '../../../runtime/random.ts';
import { landingFolder, type LandingRow, samplesFolder } from '../landing/landing.ts';
import { defaultSampleRows, type SampleOptions } from './options.ts';

export interface Landed {
  key: string;
  file: string;
  rows: number;
  /** With --sample-only, its file is the landing file. */
  sample: { file: string; rows: number; seed: number };
}

/** What a fetch brought: rows from the API, and a relation on the local engine of rows from files. */
export interface Fetched {
  collected: LandingRow[];
  imported?: { rows: Relation; rowCount: number };
}

/** A file has these only if some row fills them. */
const rareColumns = { country: 'string', chart_rank: 'long', due_at: 'long', opened_at: 'long' } as const;

const landingColumns = {
  post_id: 'string',
  text: 'string',
  lang: 'string',
  ts: 'long',
  author_id: 'string',
  video_id: 'string',
  source: 'string',
  channel_title: 'string',
  fetched_at: 'long',
  view_count: 'long',
  like_count: 'long',
  comment_count: 'long',
  engagement_score: 'double',
  duration_seconds: 'long',
  named_artist: 'string',
  ...rareColumns,
} as const satisfies Record<keyof LandingRow, string>;

/** Writes one landing file and its sample. Undefined when there is no row to land. */
export async function land(
  context: Context,
  { collected, imported }: Fetched,
  options: SampleOptions,
): Promise<Landed | undefined> {
  const { local, store } = context;
  const rows = collected.length + (imported?.rowCount ?? 0);
  if (rows === 0) return undefined;

  const fields = Object.keys(landingColumns) as (keyof LandingRow)[];
  const fromApi = await local.load(landingColumns, [collected.map((row) => fields.map((field) => row[field]))]);
  const all = await local.view(
    imported ? `FROM ${imported.rows} UNION ALL BY NAME FROM ${fromApi}` : `FROM ${fromApi}`,
  );
  const [filled] = await local.query(
    `SELECT ${Object.keys(rareColumns)
      .map((name) => `count(${name}) AS ${name}`)
      .join(', ')} FROM ${all}`,
  );
  const kept = fields.filter((field) => filled![field] !== 0);

  // A fixed default would pick the same ranks of every day's results.
  const { reservoirK = defaultSampleRows, seed = randomInt(2 ** 31) } = options;
  const positions = reservoirPositions(rows, reservoirK, seededRandom(seed));
  const [allPath, samplePath] = [local.scratchPath('.json'), local.scratchPath('.json')];
  await local.native(`COPY (SELECT ${kept.join(', ')} FROM ${all}) TO ${literal(allPath)} (FORMAT json)`);
  await pipeline(linesAt(allPath, positions), createWriteStream(samplePath));

  const key = await publish(context, `${landingFolder}/events`, options.sampleOnly ? samplePath : allPath);
  const sampleKey = options.sampleOnly ? key : await publish(context, `${samplesFolder}/sample`, samplePath);
  return {
    key,
    file: store.locate(key),
    rows: options.sampleOnly ? positions.length : rows,
    sample: { file: store.locate(sampleKey), rows: positions.length, seed },
  };
}

/** The lines at some rising positions, from 0. Numbering the rows in SQL would hold all of them in memory. */
async function* linesAt(path: string, positions: number[]): AsyncIterable<Buffer> {
  let [line, next] = [0, 0];
  for await (const chunk of createReadStream(path, { highWaterMark: 2 ** 18 }) as AsyncIterable<Buffer>) {
    for (let start = 0; start < chunk.length;) {
      const end = chunk.indexOf(0x0a, start) + 1;
      if (line === positions[next]) yield chunk.subarray(start, end || chunk.length);
      if (end === 0) break;
      if (line++ === positions[next]) next++;
      start = end;
    }
  }
}

/** Puts a file at the first free `<stem>_<milliseconds>.json`, and returns that key. */
async function publish({ store, now }: Context, stem: string, path: string): Promise<string> {
  for (let stamp = now(); ; stamp++) {
    const key = `${stem}_${stamp}.json`;
    if (!(await store.stat(`${key}.gz`)) && (await store.createFromFile(key, path))) return key;
  }
}

/**
 * The positions, in order, of a uniform sample of `size` from `count` rows.
 * Algorithm R, from Vitter, "Random Sampling with a Reservoir", ACM TOMS 11(1), 1985.
 */
export function reservoirPositions(count: number, size: number, random: Random): number[] {
  const reservoir = Array.from({ length: Math.min(size, count) }, (_, position) => position);
  for (let position = size; position < count; position++) {
    const slot = Math.floor(random() * (position + 1));
    if (slot < size) reservoir[slot] = position;
  }
  return reservoir.sort((a, b) => a - b);
}
