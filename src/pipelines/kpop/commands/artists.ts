import type { Command } from 'commander';
import { type Dictionary, listActs, loadArtists, namesOf } from '../artists/dictionary.ts';
import { displayName } from '../artists/display.ts';
import { kindOf } from '../artists/kind.ts';
import { createMatcher, type Match, type VideoNames } from '../artists/match.ts';
import { addExamples } from '../../../terminal/examples.ts';
import { formatTable, paint, plural, printable } from '../../../terminal/format.ts';
import { integerIn } from '../../../terminal/parsers.ts';
import type { Outcome, Perform } from '../../../terminal/command.ts';

interface Options {
  channel?: string;
  channelId?: string;
  channelTitle?: string;
  duration?: number;
  artists?: string;
}

export function define(command: Command, perform: Perform): void {
  command
    .argument('[title...]', "a video's title; without one, the acts are listed")
    .option('--channel-id <id>', "the id of the video's channel")
    .option('--channel-title <name>', "the name of the video's channel")
    .option('--channel <id or name>', 'either of the two')
    .option('--duration <seconds>', "the video's length, which helps to tell its kind", integerIn(0))
    .option('--artists <file>', 'more acts, names and channels, as JSON or CSV');
  addExamples(command, [
    'artists "뉴진스가 돌아왔다 #NewJeans"',
    'artists "I watched it twice"',
    'artists Supernova --channel-title "aespa - Topic"',
    'artists',
  ]);
  perform<Options>(command, async (context, options, words) => {
    const dictionary = await loadArtists(context, options.artists);
    const { channel = null, channelId = channel, channelTitle = channel } = options;
    if (words.length === 0 && channelId === null && channelTitle === null) return list(dictionary);
    return explain(dictionary, { title: words.join(' '), channelId, channelTitle }, options.duration ?? null);
  });
}

function list(dictionary: Dictionary): Outcome {
  const acts = listActs(dictionary);
  const artists = acts.map((act) => ({
    artist: act.key,
    display_name: displayName(dictionary, act.key),
    names: act.names,
    everyday_names: act.everydayNames,
    shared_names: act.sharedNames,
    member_of: act.memberOf ?? null,
    channels: act.channels,
  }));
  const rows = acts.map((act) => [act.key, act.channels.length || null, namesOf(act).join(', ')]);
  return {
    json: { artists },
    text: `${formatTable(['Artist', 'Channels', 'Names'], rows)}\n(${plural(acts.length, 'act')})`,
  };
}

function explain(dictionary: Dictionary, video: VideoNames, durationSeconds: number | null): Outcome {
  const match = createMatcher(dictionary)(video);
  const { artist, by, candidates, chosen, isOfficial } = match;
  const kind = kindOf({ ...video, durationSeconds });
  const reason = reasonOf(match, video);
  const others = candidates.filter((candidate) => candidate !== chosen);
  const rows = others.map(({ name, artist, role, reason }) => [name, artist, role, reason]);
  const table = rows.length > 0 ? `\n\n${formatTable(['Also seen', 'Act', 'As', 'Because'], rows)}` : '';
  const upload = isOfficial ? 'official' : 'not known to be official';
  const hasChannel = video.channelId !== null || video.channelTitle !== null;
  return {
    json: {
      artist,
      display_name: displayName(dictionary, artist),
      by,
      reason,
      candidates,
      kind,
      is_official: isOfficial,
    },
    text: `${paint('bold', artist)}\n${printable(reason)}\nKind: ${kind}${hasChannel ? `\nUpload: ${upload}` : ''}${table}`,
  };
}

function reasonOf({ artist, by, chosen, candidates }: Match, { channelId, channelTitle }: VideoNames): string {
  if (by === 'official channel') return `${channelId} is the official channel of ${artist}.`;
  if (by === 'channel name') return `The title names no performer, and the channel is called "${channelTitle}".`;
  if (!chosen) return 'Neither the title nor the channel names a known act.';
  const hasRivals = candidates.some((other) => other.role === chosen.role && other.artist !== artist);
  return `The title has "${chosen.name}"${hasRivals ? ' first' : ''}: ${chosen.reason}.`;
}
