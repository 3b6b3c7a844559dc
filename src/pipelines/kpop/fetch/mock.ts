// `--mock`: generated rows, for trying the pipeline without a key. They never share a lake with real ones.
import { createHash } from 'node:crypto';
import type { Context } from '../../../engine/context.ts';
import { scanTable } from '../../../engine/tables.ts';
import { isDataFile } from '../../../input/locate.ts';
import { openTable } from '../../../lake/snapshot.ts';
import type { StoredObject } from '../../../lake/store.ts';
import { PipelineError } from '../../../runtime/errors.ts';
import { dayMs } from '../../../runtime/time.ts';
import { bronzeTable } from '../bronze/tables.ts';
import { importName } from '../landing/files.ts';
import { landingFolder, type LandingRow, samplesFolder } from '../landing/landing.ts';
import { fetchDefaults, type YouTubeOptions } from '../youtube/options.ts';

const mockSource = 'mock';
/** Written by the first mock fetch. Where it is absent, a real fetch need not scan the lake for mock rows. */
const marker = `${landingFolder}/.mock`;
const acts = ['BTS', 'BLACKPINK', 'NewJeans', 'aespa', 'IVE', 'SEVENTEEN', 'TWICE', 'Stray Kids'];
const bytesOfFirstRow = 4096;

/** The same videos at every call, with counts that grow by the clock, so that daily runs show a trend. */
export function mockRows(
  { query = [], artist = [], maxItems = fetchDefaults.maxItems }: YouTubeOptions,
  now: number,
): LandingRow[] {
  const subjects = query.length + artist.length > 0 ? [...query, ...artist] : [undefined];
  return subjects.flatMap((subject) =>
    Array.from({ length: maxItems }, (_row, at) => {
      const name = subject ?? acts[at % acts.length]!;
      const hash = createHash('sha256').update(`${name} ${at}`).digest();
      const videoId = `mock${hash.toString('base64url').slice(0, 7)}`;
      const ts = Date.UTC(2020, 0) + (hash.readUInt16BE(8) % 1000) * dayMs;
      const views = Math.max(0, Math.round(((100 + hash.readUInt16BE(10)) * (now - ts)) / dayMs));
      return {
        post_id: `mock_${videoId}`,
        text: `${name} - mock video ${at + 1}`,
        lang: 'en',
        ts,
        author_id: `mock_channel_${at % 11}`,
        video_id: videoId,
        source: mockSource,
        channel_title: 'Mock data',
        fetched_at: now,
        view_count: views,
        like_count: Math.floor(views / 40),
        comment_count: Math.floor(views / 900),
      };
    }),
  );
}

/** Throws if the lake holds rows of the other kind than those about to land. */
export async function keepMockApart(context: Context, isMock: boolean): Promise<void> {
  const { store } = context;
  if (!isMock && !(await store.read(marker))) return;
  if (!(await holdsRows(context, !isMock))) return;
  throw new PipelineError(
    isMock
      ? `${store.locate('')} holds real rows, and --mock would mix made-up ones into them. Give it another --root.`
      : `${store.locate('')} holds rows that --mock made up, and real ones would mix with them. Use another --root.`,
  );
}

export async function markAsMock({ store }: Context): Promise<void> {
  await store.replace(marker, 'This lake holds rows that `fetch --mock` generated.\n');
}

async function holdsRows({ store, local }: Context, mock: boolean): Promise<boolean> {
  // The rows of a file that was compressed are in bronze.
  const isLanded = ({ key, size }: StoredObject): boolean =>
    size > 0 && isDataFile(key) && importName(key) === key && !key.startsWith(`${samplesFolder}/`);
  for (const { key } of (await store.list(landingFolder)).filter(isLanded)) {
    const start = await store.readRange(key, 0, bytesOfFirstRow);
    if (start.includes(`"source":"${mockSource}"`) === mock) return true;
  }
  const bronze = await scanTable(local, await openTable(store, bronzeTable));
  const sql = 'SELECT 1 FROM {{bronze}} WHERE (source IS NOT DISTINCT FROM $mockSource) = $mock LIMIT 1';
  return (await local.query(sql, { bronze, mockSource, mock })).length > 0;
}
