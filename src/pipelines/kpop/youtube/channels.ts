// Which channels carry the videos of the acts that a user names, or of K-POP as a whole.
import type { Context } from '../../../engine/context.ts';
import { PipelineError } from '../../../runtime/errors.ts';
import type { Act } from '../artists/act.ts';
import {
  labelChannels,
  labelChannelsOf,
  listActs,
  loadArtists,
  requireAct,
  shippedArtists,
} from '../artists/dictionary.ts';
import { createMatcher } from '../artists/match.ts';
import type { VideoFacts } from '../landing/replies.ts';
import type { YouTubeOptions } from './options.ts';

export interface Channel {
  id: string;
  label: string;
  /** A label's or a distributor's, which other acts share. */
  isShared: boolean;
  /** The wanted acts are known to release there. */
  isPrimary: boolean;
  /** Picks the wanted acts' videos. Without it, all are wanted. */
  accepts?: (video: VideoFacts) => boolean;
}

export interface ChannelList {
  channels: Channel[];
  /** The keys of the named acts and their members. Undefined for K-POP as a whole. */
  acts?: Set<string>;
}

const ownChannels = ({ key, channels }: Act): Channel[] =>
  channels.map((id) => ({ id, label: `${key} (${id})`, isShared: false, isPrimary: true }));

export async function channelsToRead(context: Context, options: YouTubeOptions): Promise<ChannelList> {
  const { artist: names = [], watch } = options;
  if (names.length === 0 && !watch) return { channels: [] };
  const dictionary = await loadArtists(context, options.artists);
  const allActs = listActs(dictionary);
  if (names.length === 0) {
    const shared = labelChannels().map(({ channelId: id, name }) => ({
      id,
      label: name,
      isShared: true,
      isPrimary: true,
    }));
    return { channels: distinct([...shared, ...allActs.flatMap(ownChannels)]) };
  }

  const named = names.map((name) => requireAct(dictionary, name));
  const members = allActs.filter(({ memberOf }) => named.some(({ key }) => key === memberOf));
  const acts = new Set([...named, ...members].map(({ key }) => key));
  const labelsOf = ({ key, memberOf }: Act): string[] =>
    [...labelChannelsOf(key), ...labelChannelsOf(memberOf ?? key)].map(({ channelId }) => channelId);

  // A single fetch does not search K-POP's labels for an act that only the user's file knows.
  const shipped = new Set(shippedArtists().acts.map(({ key }) => key));
  const sought = named.filter(({ key }) => watch || shipped.has(key));
  const unreachable = named.find((act) => act.channels.length === 0 && labelsOf(act).length === 0);
  if (unreachable) {
    const problem = `No channel of ${unreachable.key} is known. Give it with --channel ID or in --artists FILE, or search with --query.`;
    if (!watch) throw new PipelineError(problem);
    context.log.warn(`${problem} Only labels' and distributors' channels are read for it.`);
  }

  const match = createMatcher(dictionary);
  const accepts = ({ text, author_id, channel_title }: VideoFacts): boolean =>
    acts.has(match({ title: text, channelId: author_id, channelTitle: channel_title }).artist);
  const knownLabels = new Set(sought.flatMap(labelsOf));
  const mayCarry = (id: string, role: string): boolean =>
    sought.some((act) => role === 'distributor' || labelsOf(act).length === 0 || labelsOf(act).includes(id));
  const shared = labelChannels()
    .filter(({ channelId, role }) => mayCarry(channelId, role))
    .map(({ channelId: id, name }) => ({ id, label: name, isShared: true, isPrimary: knownLabels.has(id), accepts }))
    .sort((a, b) => Number(b.isPrimary) - Number(a.isPrimary));
  return { channels: distinct([...named.flatMap(ownChannels), ...shared]), acts };
}

function distinct(channels: Channel[]): Channel[] {
  return channels.filter(({ id }, at) => channels.findIndex((other) => other.id === id) === at);
}
