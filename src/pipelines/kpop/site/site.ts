// Which of the dashboard's pages the site has, and the drawing of each into its file.
import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import type { Context } from '../../../engine/context.ts';
import { PipelineError } from '../../../runtime/errors.ts';
import { together } from '../../../runtime/parallel.ts';
import { createReading, type Reader } from '../../../web/reader.ts';
import { icon, styles } from '../../../web/styles.ts';
import { everyArtist } from '../api/artists.ts';
import { chart, type ChartAnswer, chartPeriod } from '../api/chart.ts';
import type { ActIndex, Charts, DrawPage, SiteFacts } from '../api/drawing.ts';
import { releases, videoReleases } from '../api/releases.ts';
import { isGenerated } from '../api/status.ts';
import { retainedFrom } from '../retention/state.ts';
import { type ArchiveMemo, type ArchiveOptions, drawArchive, planArchive } from './archive.ts';
import { fileOf, relativeUrl } from './files.ts';
import { type Changes, readRecord, writeSite } from './folder.ts';
import { loadDrawing } from './report.ts';

export interface SiteOptions extends ArchiveOptions {
  out: string;
}

export interface Site extends Changes {
  as_of: string;
  pages: number;
  /** The pages that were not kept from the last build. */
  drawn: number;
  /** The archive's first day, if the lake has earlier ones that it leaves out. */
  archive_from: string | null;
  isFirst: boolean;
}

/** An address of the dashboard, and what its endpoint answers. */
type Answers = Map<string, object>;

/** Without .nojekyll, GitHub Pages would pass the site through a generator of its own. */
const assets = { 'style.css': styles, 'icon.svg': icon, '.nojekyll': '' };
const actRowsShown = 25;
const actsWithReleasePage = 50;

export function buildSite(context: Context, options: SiteOptions): Promise<Site> {
  const { out } = options;
  const before = readRecord<ArchiveMemo>(out);
  return createReading(context)(async (reader) => {
    const { source } = await chartPeriod(reader, 1);
    const { calendar, state } = source.silver;
    if (source.lastDay === null) {
      const lake = context.store.locate('');
      throw new PipelineError(
        `There is no chart in ${lake} yet. It takes \`pipeline run\` on two days, or another --root.`,
      );
    }
    const cutoff = await retainedFrom(context);
    const firstDay = cutoff === undefined ? source.firstDay! : calendar.dayOf(cutoff);
    const isIntact = (file: string): boolean => file in before!.files && existsSync(join(out, file));
    const [{ answers, charts, videoIds }, archive, drawing] = await together(
      latestAnswers(reader, firstDay),
      planArchive(reader, source, { ...options, firstDay, memo: before?.memo, isIntact }),
      loadDrawing(reader),
    );
    const facts: SiteFacts = {
      generated: await isGenerated(reader),
      readAt: new Date(state!.lastFetchedAt!).toISOString(),
      zone: calendar.zone,
    };
    const addresses = [
      ...answers.keys(),
      ...videoIds.map(videoAddress),
      ...archive.pages.map(({ address }) => address),
    ];
    const pages = new Set([...addresses, '/archive'].map(fileOf));
    const drawn = new Map(Object.entries(assets));

    const draw: DrawPage = async (address, answer) => {
      // Between two pages, the engine is given its next query.
      await setImmediate();
      const file = fileOf(address);
      const files = [file];
      function hrefTo(target: string): string | undefined {
        const to = target.slice(1) in assets ? target.slice(1) : fileOf(target);
        // A page of the archive is kept for longer than any video has a page.
        const lasts = !file.startsWith('archive/') || !to.startsWith('videos/');
        return lasts && (pages.has(to) || to in assets) ? relativeUrl(file, to) : undefined;
      }
      function attach(table: string, csv: string): string {
        files.push(file.replace(/html$/, `${table}.csv`));
        drawn.set(files.at(-1)!, csv);
        return basename(files.at(-1)!);
      }
      const rowsShown = file.startsWith('videos/') ? 0 : file.startsWith('acts/') ? actRowsShown : Infinity;
      // A file cannot know how long ago it was written, so it warns of no stale counts.
      drawn.set(
        file,
        drawing.sitePage({ address, hrefTo, attach, rowsShown }, { ...answer, now: facts.readAt }, facts),
      );
      return files;
    };

    async function drawAll(each: Iterable<readonly [string, object]>): Promise<void> {
      for (const [address, answer] of each) await draw(address, answer);
    }
    const [{ memo, kept }] = await together(
      drawArchive(context, archive, charts, draw),
      drawAll(answers),
      videoAnswers(reader, videoIds).then(drawAll),
    );
    return {
      as_of: source.lastDay,
      pages: pages.size,
      drawn: [...drawn.keys()].filter((file) => pages.has(file)).length,
      ...writeSite(out, before, { drawn, kept, memo }),
      archive_from: archive.isCut ? memo.from : null,
      isFirst: !before,
    };
  });
}

const videoAddress = (id: string): string => `/video?${new URLSearchParams({ id })}`;

/** A page gives the video's place among other acts' releases, but does not list them: there may be hundreds. */
async function videoAnswers(reader: Reader, ids: string[]): Promise<Answers> {
  const found = [...(await videoReleases(reader, ids, 0))];
  return new Map(found.map(([id, release]) => [videoAddress(id), { release }]));
}

/** The pages that change every day, and the videos on them that get a page. */
async function latestAnswers(
  reader: Reader,
  firstDay: string,
): Promise<{ answers: Answers; charts: Charts; videoIds: string[] }> {
  const [charts, released, acts] = await together(
    latestCharts(reader),
    releases(reader),
    everyArtist(reader, firstDay),
  );
  const front = charts.get('/?of=acts&period=day')!;
  const profiles = acts.map(({ artist }) => artist!);
  const index: ActIndex = {
    rows: profiles.map(({ artist, total_views, videos, latest }) => ({
      artist,
      total_views,
      videos: videos.length,
      latest,
    })),
  };
  const leaders = profiles
    .toSorted((a, b) => (b.gained_week.views ?? 0) - (a.gained_week.views ?? 0))
    .slice(0, actsWithReleasePage);
  const listed = [
    ...['/?of=videos&period=day', '/?of=videos&period=week'].flatMap((address) =>
      charts.get(address)!.rows.flatMap((row) => ('video_id' in row ? row : [])),
    ),
    ...[front.surges!.rows, released.recent, leaders.flatMap(({ latest }) => latest ?? [])].flat(),
  ];
  const answers = new Map<string, object>([
    ...charts,
    ['/surges', { ...front, ...front.surges }],
    ['/releases', released],
    ['/acts', index],
    ...acts.map((answer) => [`/artist?${new URLSearchParams({ name: answer.artist!.artist })}`, answer] as const),
  ]);
  return { answers, charts, videoIds: [...new Set(listed.map(({ video_id }) => video_id))] };
}

/** A filter that leaves nothing has no page. */
async function latestCharts(reader: Reader): Promise<Charts> {
  const charts: Charts = new Map();
  async function add(...filters: string[]): Promise<ChartAnswer> {
    const query = filters.join('&');
    const answer = await chart(reader, new URLSearchParams(query));
    if (answer.ranked > 0 || filters.length === 1) charts.set(`/?${query}`, answer);
    return answer;
  }

  for (const period of ['day', 'week']) {
    for (const of of ['acts', 'videos']) {
      const whole = `of=${of}&period=${period}`;
      const { types, has_members } = await add(whole);
      const hasRookies = types.length > 0 && (await add(whole, 'debut-within=24m')).ranked > 0;
      await Promise.all([
        ...types.flatMap((type) => [
          add(whole, `type=${type}`),
          hasRookies && of === 'acts' && add(whole, `type=${type}`, 'debut-within=24m'),
        ]),
        of === 'videos' ? add(whole, 'kind=mv') : has_members && add(whole, 'with-members=1'),
      ]);
    }
  }
  return charts;
}
