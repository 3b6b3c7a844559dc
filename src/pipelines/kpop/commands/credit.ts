import { type Command, Option } from 'commander';
import type { Context } from '../../../engine/context.ts';
import { PipelineError, usageError } from '../../../runtime/errors.ts';
import { addExamples, type Outcome, type Perform } from '../../../terminal/command.ts';
import { formatTable, printable } from '../../../terminal/format.ts';
import { correct, type Correction, openCredits, readCorrections } from '../artists/credits.ts';
import { type Dictionary, findAct, otherArtist } from '../artists/dictionary.ts';
import { displayName, loadNames, searchActs } from '../artists/display.ts';
import { type Kind, kinds } from '../artists/kind.ts';
import { keyStyle, unescapeHtml } from '../artists/text.ts';
import { catchUp } from '../gold/gold.ts';
import { videoIdIn } from '../release/catalog.ts';
import { defineMeasurements } from '../silver/measurements.ts';

interface Options {
  none?: boolean;
  kind?: Kind;
  clear?: boolean;
}

interface StoredVideo {
  title: string | null;
  artist: string;
  kind: Kind;
}

export function define(command: Command, perform: Perform): void {
  command
    .argument(
      '[video]',
      'a video id or YouTube link (after --, if it starts with -); without one, corrections are listed',
    )
    .argument('[act...]', 'the acts whose video it is, by any of their names; the lead first')
    .option('--none', 'the video is no act’s')
    .addOption(new Option('--kind <kind>', 'what sort of video it is').choices(kinds))
    .addOption(new Option('--clear', 'forget the correction, and go by the title again').conflicts(['none', 'kind']));
  addExamples(command, ['credit --root pipeline-demo']);
  perform<Options>(command, async (context, options, [typed, ...acts]) => {
    const { none, kind, clear } = options;
    if (acts.length > 0 && (none || clear)) throw usageError(`Give acts or --${none ? 'none' : 'clear'}, not both.`);
    const names = await loadNames(context);
    if (typed === undefined) {
      if (none || kind || clear) throw usageError('Give the id of the video to correct, or a link to it.');
      return listOutcome(await readCorrections(context.local, await openCredits(context.store)), names);
    }
    const id = videoIdIn(typed);
    if (!id) throw usageError("That link names no YouTube video. Give a video's id, or a link to it.");
    if (acts.length === 0 && !none && !kind && !clear)
      throw usageError('Give the acts to credit it to, or --none, --kind KIND or --clear.');

    const before = await storedVideo(context, id);
    // A correction can outlast its video, as after `undo`.
    if (!before && !clear)
      throw new PipelineError(
        `There is no video ${id} in ${context.store.locate('')}. Collect it first, or give --root.`,
      );
    const artists = none ? [otherArtist] : await keysOf(context, names, acts);
    const change = clear
      ? { artists: null, kind: null }
      : { ...(artists.length > 0 && { artists }), ...(kind && { kind }) };
    const correction = await correct(context, id, change);
    if (before) await catchUp(context);
    return correctionOutcome(correction, await storedVideo(context, id), names);
  });
}

async function storedVideo(context: Context, id: string): Promise<StoredVideo | undefined> {
  const { videos } = await defineMeasurements({ ...context, engine: context.local });
  const sql = 'SELECT title, artist, kind FROM {{videos}} WHERE video_id = $id';
  return (await context.local.query<StoredVideo>(sql, { videos, id }))[0];
}

/** Only whole names count here: a part that happens to fit some act must not be written to the lake. */
async function keysOf(context: Context, names: Dictionary, typed: string[]): Promise<string[]> {
  const { videos } = await defineMeasurements({ ...context, engine: context.local });
  const inLake = await context.local.query<{ artist: string }>(
    'SELECT DISTINCT artist FROM {{videos}} WHERE artist <> $other',
    { videos, other: otherArtist },
  );
  const keys = typed.map((name) => {
    const key = findAct(names, name)?.key ?? inLake.find(({ artist }) => keyStyle(artist) === keyStyle(name))?.artist;
    if (key) return key;
    const close = searchActs(names, name).slice(0, 3);
    throw usageError(
      `No act is called "${name}".${close.length > 0 ? ` Is it ${close.join(' or ')}?` : ''} Put a name of several words in quotes. \`pipeline artists\` lists the acts, and \`pipeline bronze --artists FILE\` adds more.`,
    );
  });
  return [...new Set(keys)];
}

const actWords = (artists: string[], names: Dictionary): string =>
  artists.map((key) => (key === otherArtist ? 'no act' : displayName(names, key))).join(', ');

function correctionOutcome(correction: Correction, video: StoredVideo | undefined, names: Dictionary): Outcome {
  const { video_id } = correction;
  const title = video?.title ? unescapeHtml(video.title) : null;
  const artists = correction.artists ?? (video ? [video.artist] : []);
  const kind = correction.kind ?? video?.kind ?? null;
  const isCorrected = correction.artists !== null || correction.kind !== null;
  const lines = [
    printable(title ? `${title} (${video_id})` : video_id),
    video && printable(`Credited to ${actWords(artists, names)}. Kind: ${kind}.`),
    isCorrected ? 'The correction holds for its past too, until --clear.' : 'It has no correction now.',
  ];
  return {
    json: { video_id, title, artists, kind, is_corrected: isCorrected },
    text: lines.filter(Boolean).join('\n'),
  };
}

function listOutcome(credits: Correction[], names: Dictionary): Outcome {
  const rows = credits.map(({ video_id, artists, kind }) => [video_id, artists && actWords(artists, names), kind]);
  const none = 'No video is corrected. `pipeline credit VIDEO ACT` credits one to another act.';
  return { json: { credits }, text: rows.length > 0 ? formatTable(['Video', 'Acts', 'Kind'], rows) : none };
}
