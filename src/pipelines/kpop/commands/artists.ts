import type { Command } from 'commander';
import { addExamples, type Outcome, type Perform } from '../../../terminal/command.ts';
import { formatTable, paint, plural, printable } from '../../../terminal/format.ts';
import { integerIn } from '../../../terminal/parsers.ts';
import type { ActType } from '../artists/act.ts';
import { type Dictionary, listActs, loadArtists } from '../artists/dictionary.ts';
import { displayName } from '../artists/display.ts';
import { type Kind, kindOf } from '../artists/kind.ts';
import { createMatcher, type Match, type VideoNames } from '../artists/match.ts';
import type { Candidate } from '../artists/title.ts';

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
    const hasChannel = channelId !== null || channelTitle !== null;
    if (words.length === 0 && !hasChannel) return listOutcome(explainDictionary(dictionary));
    const video = { title: words.join(' '), channelId, channelTitle };
    return matchOutcome(explainMatch(dictionary, video, options.duration ?? null), hasChannel);
  });
}

/** The keys here and in `Explanation` are those of --json. */
interface ListedAct {
  artist: string;
  display_name: string;
  names: string[];
  everyday_names: string[];
  shared_names: string[];
  type: ActType | null;
  debut: string | null;
  label: string | null;
  member_of: string | null;
  channels: string[];
}

interface Explanation {
  artist: string;
  display_name: string;
  by: Match['by'];
  reason: string;
  candidates: readonly Candidate[];
  kind: Kind;
  is_official: boolean;
  /** The candidate that decided. Not in the --json output. */
  chosen?: Candidate;
}

function explainDictionary(dictionary: Dictionary): ListedAct[] {
  return listActs(dictionary).map((act) => ({
    artist: act.key,
    display_name: displayName(dictionary, act.key),
    names: act.names,
    everyday_names: act.everydayNames,
    shared_names: act.sharedNames,
    type: act.type ?? null,
    debut: act.debut ?? null,
    label: act.label ?? null,
    member_of: act.memberOf ?? null,
    channels: act.channels,
  }));
}

/** Which act a video is credited to, and why. */
function explainMatch(dictionary: Dictionary, video: VideoNames, durationSeconds: number | null): Explanation {
  const match = createMatcher(dictionary)(video);
  const { artist, by, candidates, chosen, isOfficial } = match;
  return {
    artist,
    display_name: displayName(dictionary, artist),
    by,
    reason: reasonOf(match, video),
    candidates,
    kind: kindOf({ ...video, durationSeconds }),
    is_official: isOfficial,
    chosen,
  };
}

function reasonOf({ artist, by, chosen, candidates }: Match, { channelId, channelTitle }: VideoNames): string {
  if (by === 'official channel') return `${channelId} is the official channel of ${artist}.`;
  if (by === 'channel name') return `The title names no performer, and the channel is called "${channelTitle}".`;
  if (!chosen) return 'Neither the title nor the channel names a known act.';
  const hasRivals = candidates.some((other) => other.role === chosen.role && other.artist !== artist);
  return `The title has "${chosen.name}"${hasRivals ? ' first' : ''}: ${chosen.reason}.`;
}

function listOutcome(artists: ListedAct[]): Outcome {
  const rows = artists.map(({ artist, type, debut, label, channels, names, everyday_names, shared_names }) => [
    artist,
    type,
    debut,
    label,
    channels.length || null,
    [...names, ...everyday_names, ...shared_names].join(', '),
  ]);
  return {
    json: { artists },
    text: `${formatTable(['Artist', 'Type', 'Debut', 'Label', 'Channels', 'Names'], rows, { lesser: ['Label', 'Debut'] })}\n(${plural(artists.length, 'act')})`,
  };
}

function matchOutcome({ chosen, ...json }: Explanation, hasChannel: boolean): Outcome {
  const others = json.candidates.filter((candidate) => candidate !== chosen);
  const rows = others.map(({ name, artist, role, reason }) => [name, artist, role, reason]);
  const lines = [paint('bold', json.artist), printable(json.reason), `Kind: ${json.kind}`];
  if (hasChannel) lines.push(`Upload: ${json.is_official ? 'official' : 'not known to be official'}`);
  if (rows.length > 0) lines.push('', formatTable(['Also seen', 'Act', 'As', 'Because'], rows));
  return { json, text: lines.join('\n') };
}
