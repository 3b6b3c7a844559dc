import type { Command } from 'commander';
import type { Context } from '../../../engine/context.ts';
import { PipelineError, usageError } from '../../../runtime/errors.ts';
import { addExamples, type Outcome, type Perform } from '../../../terminal/command.ts';
import { integerIn } from '../../../terminal/parsers.ts';
import { sheetOption, writeSheet } from '../../../terminal/sheet.ts';
import type { Dictionary } from '../artists/dictionary.ts';
import { displayName, loadNames, resolveAct } from '../artists/display.ts';
import { forecastVideo } from '../forecast/video-path.ts';
import { type Catalog, findVideo, openCatalog, type Video, videoIdIn } from '../release/catalog.ts';
import { outlookDays } from '../release/curve.ts';
import { hourlyOf, rivalOf } from '../release/hourly.ts';
import { postOf } from '../release/post.ts';
import { releaseOf } from '../release/release.ts';
import { wordsIn } from '../release/words.ts';
import { describeHours, describeRelease, hoursSheet, releaseSheet } from './release-output.ts';

interface Options {
  artist?: string;
  top: number;
  hourly?: boolean;
  vs?: string[];
  post?: boolean;
  out?: string;
}

export function define(command: Command, perform: Perform): void {
  command
    .argument('[video]', 'a video id or YouTube link; put -- before an id that starts with -')
    .option('--artist <name>', "the act's latest MV, by any of its names")
    .option('--top <count>', 'how many other acts to print', integerIn(1), 10)
    .option('--hourly', "its first three days hour by hour, beside the act's last release")
    .option('--vs <act...>', "hour by hour, also beside these acts' latest releases, or these videos")
    .option('--post', 'print a short update, ready to paste')
    .addOption(sheetOption());
  addExamples(command, [
    'release --artist aespa --root pipeline-demo',
    'release --artist aespa --hourly --vs BLACKPINK --root pipeline-demo',
    'release --artist aespa --post --lang ko --root pipeline-demo',
  ]);
  perform<Options>(command, showRelease, () => ({ engine: 'duckdb' }));
}

async function showRelease(context: Context, options: Options, [typed]: string[]): Promise<Outcome> {
  const { artist, vs } = options;
  const id = typed && videoIdIn(typed);
  if (typed && !id) throw usageError("That link names no YouTube video. Give a video's id, or a link to it.");
  if (!id && !artist) throw usageError(`Give a video id or link${vs ? ' before --vs' : ''}, or --artist NAME.`);
  const names = await loadNames(context);
  const catalog = await openCatalog(context, names);
  const root = context.store.locate('');
  if (catalog.lastFetchedAt === null)
    throw new PipelineError(`There are no videos in ${root} yet. Run \`pipeline run\` first, or give --root.`);
  const video = id ? await findVideo(catalog, id) : await latestMv(catalog, names, artist!);
  if (!video) throw new PipelineError(`There is no video ${id} in ${root}. For an act's latest MV, use --artist.`);

  const { rivals, unmatched } = await findRivals(catalog, names, video, vs ?? []);
  const path = video.is_waiting ? undefined : await forecastVideo(context, video.video_id, outlookDays);
  const release = await releaseOf(catalog, video, path);
  const hourly = options.hourly || vs ? await hourlyOf(catalog, video, rivals) : undefined;
  const words = wordsIn(context.language);
  const points = (await catalog.firstMonths([video])).get(video.video_id) ?? [];
  const post = options.post ? postOf(release, points, words) : undefined;
  if (options.out)
    await writeSheet(context, options.out, hourly ? hoursSheet(hourly, words) : releaseSheet(release, words));
  return {
    json: { ...release, ...hourly, post },
    text:
      post ??
      (hourly ? describeHours(release, hourly, unmatched, words) : describeRelease(release, options.top, words)),
  };
}

/** The latest official MV of the act with this name, or else its latest from any channel. */
async function latestMv(catalog: Catalog, names: Dictionary, typed: string): Promise<Video> {
  if (!catalog.hasKinds)
    throw new PipelineError(
      'This lake is in format 1, which does not tell MVs from other videos. `pipeline run` migrates it.',
    );
  const artist = resolveAct(names, typed, await catalog.artists());
  const videos = await catalog.videosOf(artist);
  const latestId = (await catalog.latestReleases([artist])).get(artist);
  const latest = videos.find(({ video_id }) => video_id === latestId);
  if (latest?.kind === 'mv') return latest;
  const name = displayName(names, artist);
  throw new PipelineError(
    videos[0]
      ? `No video of ${name} in the lake is an MV. For the latest upload, run \`pipeline release -- ${videos[0].video_id}\`.`
      : `The lake has no video of ${name}.`,
  );
}

async function findRivals(
  catalog: Catalog,
  names: Dictionary,
  video: Video,
  given: string[],
): Promise<{ rivals: Video[]; unmatched: string[] }> {
  const rivals = new Map<string, Video>();
  const unmatched: string[] = [];
  for (const typed of given) {
    const byId = await findVideo(catalog, videoIdIn(typed) ?? typed);
    const artist = byId?.artist ?? resolveAct(names, typed, await catalog.artists());
    const rival = byId ?? (await rivalOf(catalog, video, artist));
    if (rival) rivals.set(rival.video_id, rival);
    else unmatched.push(displayName(names, artist));
  }
  return { rivals: [...rivals.values()], unmatched };
}
