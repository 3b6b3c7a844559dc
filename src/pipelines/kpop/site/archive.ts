// The charts of past days. Each is drawn once, and again only when something that it shows has changed.
import type { Context } from '../../../engine/context.ts';
import { type Relation, withScope } from '../../../engine/engine.ts';
import { scanTable } from '../../../engine/tables.ts';
import { filesInRange } from '../../../lake/files.ts';
import type { Snapshot } from '../../../lake/snapshot.ts';
import { mapInParallel } from '../../../runtime/parallel.ts';
import { addDays } from '../../../runtime/time.ts';
import { createReading, type Reader } from '../../../web/reader.ts';
import { chart, type ChartAnswer } from '../api/chart.ts';
import type { ArchiveIndex, Charts, DrawPage } from '../api/drawing.ts';
import { creditsStamp } from '../artists/credits.ts';
import type { ChartSource } from '../chart/source.ts';
import { hashOf } from './folder.ts';
import { drawingCode } from './report.ts';

/** For each file of `video_daily`, a checksum of its rows of each day. Files never change, so each is read once. */
type FileChecksums = Record<string, Record<string, string>>;

interface DrawnPage {
  /** Of the gains, the settings and the neighbouring pages that it was drawn from. */
  stamp: string;
  /** The videos that it names, and a hash of their titles then. */
  videos: string[];
  titles: string;
  files: string[];
  leader?: { leader: string; views: number };
}

export interface ArchiveOptions {
  archiveFrom?: string;
  rebuild?: boolean;
}

export interface ArchiveMemo {
  /** Where the archive was begun. */
  from: string;
  checksums: FileChecksums;
  pages: Record<string, DrawnPage>;
}

interface PlannedPage {
  address: string;
  day: string;
  stamp: string;
  /** Set if what the last build drew still holds. */
  kept?: DrawnPage;
}

interface ArchivePlan extends Omit<ArchiveMemo, 'pages'> {
  pages: PlannedPage[];
  /** Whether the lake could chart days before `from`. */
  isCut: boolean;
  hashTitles(videos: string[]): string;
}

const checksumSql = `
  SELECT day, CAST(bit_xor(hash(video_id, artist, views, likes, measured_share)) AS VARCHAR) AS checksum
  FROM {{rows}} WHERE views IS NOT NULL GROUP BY day`;

/** While one chart is drawn, the engine works out the others. */
const lanes = 3;
/** A past day costs a pass over every video. A new archive goes back as far as keeps its build within a minute. */
const firstBuild = { videoDays: 4_000_000, minDays: 30 };

export async function planArchive(
  reader: Reader,
  { silver, videos, credits, dictionary, lastDay }: ChartSource,
  options: ArchiveOptions & { firstDay: string; memo?: ArchiveMemo; isIntact(file: string): boolean },
): Promise<ArchivePlan> {
  const { archiveFrom, rebuild, firstDay, memo, isIntact } = options;
  const titles = await readTitles(reader, videos);
  const hashTitles = (ids: string[]): string => hashOf(ids.map((id) => titles.get(id)).join());
  const affordableDays = Math.max(firstBuild.minDays, Math.floor(firstBuild.videoDays / Math.max(titles.size, 1000)));
  const from = archiveFrom ?? memo?.from ?? addDays(lastDay!, 1 - affordableDays);
  const start = from > firstDay ? from : firstDay;
  // The first week is compared with the one before it.
  const files = filesInRange(silver.tables.videoDaily.files, 'day', Date.parse(addDays(start, -14)));
  const checksums = await readChecksums(reader, { ...silver.tables.videoDaily, files }, memo?.checksums);
  const byDay = checksumsByDay(checksums);
  const days = new Set([...byDay.keys()].filter((day) => day >= start && day <= lastDay!).sort());
  const settings = [
    drawingCode,
    reader.language,
    silver.calendar.zone,
    JSON.stringify(dictionary),
    creditsStamp(credits),
  ];
  const common = hashOf(settings.join());

  function pagesOf(day: string, period: 'day' | 'week', length: number): PlannedPage[] {
    const gains = Array.from({ length: 2 * length }, (_, back) => byDay.get(addDays(day, -back)));
    const [previous, next] = [addDays(day, -length), addDays(day, length)];
    const links = [days.has(previous), days.has(next), next === lastDay, day === lastDay];
    const stamp = hashOf([common, gains, links].join());
    return ['acts', 'videos'].map((of) => {
      const address = `/?date=${day}&of=${of}&period=${period}`;
      const drawn = rebuild ? undefined : memo?.pages[address];
      const holds = drawn?.stamp === stamp && drawn.titles === hashTitles(drawn.videos) && drawn.files.every(isIntact);
      return { address, day, stamp, kept: holds ? drawn : undefined };
    });
  }

  const isSunday = (day: string): boolean => new Date(day).getUTCDay() === 0;
  const pages = [...days].flatMap((day) => [
    ...pagesOf(day, 'day', 1),
    ...(isSunday(day) ? pagesOf(day, 'week', 7) : []),
  ]);
  return { from, isCut: from > firstDay, pages, checksums, hashTitles };
}

/** Draws the pages that are not kept, and the list of all. */
export async function drawArchive(
  context: Context,
  { from, pages, checksums, hashTitles }: ArchivePlan,
  latest: Charts,
  draw: DrawPage,
): Promise<{ memo: ArchiveMemo; kept: string[] }> {
  const drawn = new Map(pages.flatMap(({ address, kept }) => (kept ? [[address, kept] as const] : [])));
  const due = pages.filter(({ kept }) => !kept);
  // A reading remembers one past period at a time, which a day's charts share.
  const idle = Array.from({ length: lanes }, () => createReading(context));
  await mapInParallel([...new Set(due.map(({ day }) => day))], lanes, async (day) => {
    const read = idle.pop()!;
    for (const { address, stamp } of due.filter((page) => page.day === day)) {
      const undated = latest.get(address.replace(`date=${day}&`, ''))!;
      const answer =
        undated.to === day ? undated : await read((reader) => chart(reader, new URLSearchParams(address.slice(1))));
      const videos = videosOn(answer);
      const [first] = answer.rows;
      const leader =
        answer.of === 'acts' && answer.period_days === 1 && first?.rank
          ? { leader: first.artist, views: first.views! }
          : undefined;
      drawn.set(address, {
        stamp,
        videos,
        titles: hashTitles(videos),
        files: await draw(address, { ...answer, surges: null }),
        leader,
      });
    }
    idle.push(read);
  });

  const days = pages.flatMap(({ address, day }) => {
    const { leader } = drawn.get(address)!;
    return leader ? { day, ...leader } : [];
  });
  await draw('/archive', { days: days.reverse() } satisfies ArchiveIndex);
  return {
    memo: { from, checksums, pages: Object.fromEntries(drawn) },
    kept: pages.flatMap(({ kept }) => kept?.files ?? []),
  };
}

function videosOn({ rows }: ChartAnswer): string[] {
  return rows.flatMap((row) => ('video_id' in row ? row : row.top_video)?.video_id ?? []);
}

/** A title can be changed, or dropped by retention, long after its day. */
async function readTitles({ local }: Reader, videos: Relation): Promise<Map<string, string | null>> {
  const rows = await local.query<{ video_id: string; title: string | null }>('SELECT video_id, title FROM {{videos}}', {
    videos,
  });
  return new Map(rows.map(({ video_id, title }) => [video_id, title]));
}

async function readChecksums(
  { local }: Reader,
  videoDaily: Snapshot,
  known: FileChecksums = {},
): Promise<FileChecksums> {
  const unread = videoDaily.files.filter(({ path }) => !known[path]);
  const read = await mapInParallel(unread, lanes, (file) =>
    withScope(local, async (scratch) => {
      const rows = await scanTable(scratch, videoDaily, { files: [file] });
      const days = await scratch.query<{ day: string; checksum: string }>(checksumSql, { rows });
      return [file.path, Object.fromEntries(days.map(({ day, checksum }) => [day, checksum]))] as const;
    }),
  );
  const all = { ...known, ...Object.fromEntries(read) };
  return Object.fromEntries(videoDaily.files.map(({ path }) => [path, all[path]!]));
}

/** Combined as the rows were, so a day's checksum stays the same when its rows only move to other files. */
function checksumsByDay(files: FileChecksums): Map<string, bigint> {
  const days = new Map<string, bigint>();
  for (const [day, checksum] of Object.values(files).flatMap((file) => Object.entries(file)))
    days.set(day, (days.get(day) ?? 0n) ^ BigInt(checksum));
  return days;
}
