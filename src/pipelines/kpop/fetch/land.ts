import { randomInt } from 'node:crypto';
import type { Context } from '../../../engine/context.ts';
import { literal, renderSql } from '../../../engine/sql.ts';
import { seededRandom } from '../../../runtime/random.ts';
import { landingFolder, type LandingRow, samplesFolder } from '../landing.ts';
import { fetchDefaults, type FetchOptions } from './options.ts';
import { reservoirPositions } from './reservoir.ts';
import sampleSql from './sample.sql';

export interface Landed {
  file: string;
  rows: number;
  /** With --sample-only, its file is the landing file. */
  sample: { file: string; rows: number; seed: number };
}

/** What a fetch brought: rows from the API, and a relation on the local engine of rows from files. */
export interface Fetched {
  collected: LandingRow[];
  imported?: { rows: string; rowCount: number };
}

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
} as const satisfies Record<keyof LandingRow, string>;

/** Writes one landing file and its sample. Undefined when there is no row to land. */
export async function land(context: Context, fetched: Fetched, options: FetchOptions): Promise<Landed | undefined> {
  const { local } = context;
  const { collected, imported } = fetched;
  const rows = collected.length + (imported?.rowCount ?? 0);
  if (rows === 0) return undefined;

  const fields = Object.keys(landingColumns) as (keyof LandingRow)[];
  await local.load('collected', landingColumns, [collected.map((row) => fields.map((field) => row[field]))]);
  const importedRows = imported ? `SELECT ${fields.join(', ')} FROM ${imported.rows} UNION ALL` : '';
  await local.view('fetched', `${importedRows} SELECT * FROM collected`);

  // A fixed default would pick the same ranks of every day's results.
  const { reservoirK = fetchDefaults.reservoirK, seed = randomInt(2 ** 31) } = options;
  const positions = reservoirPositions(rows, reservoirK, seededRandom(seed));
  await local.load('sampled_positions', { position: 'long' }, [positions.map((position) => [position])]);

  const file = await publish(
    context,
    options.sampleOnly ? sampleSql : 'SELECT * FROM fetched',
    `${landingFolder}/events`,
  );
  const sampleFile = options.sampleOnly ? file : await publish(context, sampleSql, `${samplesFolder}/sample`);
  await local.drop('fetched', 'collected', 'sampled_positions');
  return {
    file,
    rows: options.sampleOnly ? positions.length : rows,
    sample: { file: sampleFile, rows: positions.length, seed },
  };
}

/** Puts a query's rows, as NDJSON, at the first free `<stem>_<milliseconds>.json`, and says where. */
async function publish({ local, store, now }: Context, sql: string, stem: string): Promise<string> {
  const path = local.scratchPath('.json');
  await local.native(`COPY (${renderSql('duckdb', sql)}) TO ${literal(path)} (FORMAT json)`);
  for (let stamp = now(); ; stamp++) {
    const key = `${stem}_${stamp}.json`;
    if (await store.createFromFile(key, path)) return store.locate(key);
  }
}
