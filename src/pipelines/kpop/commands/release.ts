import type { Command } from 'commander';
import { PipelineError, usageError } from '../../../runtime/errors.ts';
import { addExamples, type Perform } from '../../../terminal/command.ts';
import { integerIn } from '../../../terminal/parsers.ts';
import { loadNames } from '../artists/display.ts';
import { forecastVideo } from '../forecast/video-path.ts';
import { openCatalog, videoIdIn } from '../release/catalog.ts';
import { findVideo, latestMv, releaseOf } from '../release/release.ts';
import { outlookDays } from '../release/words.ts';
import { describeRelease } from './release-output.ts';

interface Options {
  artist?: string;
  top: number;
}

export function define(command: Command, perform: Perform): void {
  command
    .argument('[video]', 'a video id or YouTube link; put -- before an id that starts with -')
    .option('--artist <name>', "the act's latest MV, by any of its names")
    .option('--top <count>', 'how many other acts to print', integerIn(1), 10);
  addExamples(command, ['release --artist aespa --root pipeline-demo']);
  perform<Options>(
    command,
    async (context, { artist, top }, [typed]) => {
      const id = typed && videoIdIn(typed);
      if (typed && !id) throw usageError("That link names no YouTube video. Give a video's id, or a link to it.");
      if (!id && !artist) throw usageError('Give a video id or link, or --artist NAME.');
      const names = await loadNames(context);
      const catalog = await openCatalog(context, names);
      const root = context.store.locate('');
      if (catalog.lastFetchedAt === null)
        throw new PipelineError(`There are no videos in ${root} yet. Run \`pipeline run\` first, or give --root.`);
      const video = id ? await findVideo(catalog, id) : await latestMv(catalog, names, artist!);
      if (!video) throw new PipelineError(`There is no video ${id} in ${root}. For an act's latest MV, use --artist.`);
      const release = await releaseOf(catalog, video, await forecastVideo(context, video.video_id, outlookDays));
      return { json: release, text: describeRelease(release, top) };
    },
    () => ({ engine: 'duckdb' }),
  );
}
