// How far `--watch` has read each channel. It is saved after the rows have landed, so a kill can only repeat work.
import type { Context } from '../../../engine/context.ts';
import { isObject } from '../../../runtime/json.ts';

const stateKey = 'data/watch/channels.json';

export interface Upload {
  id: string;
  publishedAt: number;
}

/** A stretch of a channel's uploads that has not been listed yet. */
export interface Gap {
  /** Absent for the first page. */
  pageToken?: string;
  /** How many of the playlist's entries come before that page. */
  entries?: number;
  /** The known upload at which it ends. Absent for the back catalogue, which ends with the playlist. */
  until?: Upload;
}

export interface ChannelProgress {
  checkedAt?: number;
  newest?: Upload;
  /** The newest first. */
  gaps: Gap[];
  /** Its playlist ended at YouTube's limit, not at its first upload. */
  isCutOff?: boolean;
  /** Whether the channel has had a wanted video. */
  hasVideos?: boolean;
  /** The acts whose videos were kept, and from which time on; all when absent. A wider request lists the channel anew. */
  acts?: string[];
  publishedAfter?: number;
}

/** What the last run could spend. */
interface RunCosts {
  /** On charts, searches, single channels and subscribers. */
  otherCalls: number;
  quota: number;
  statsQuota?: number;
  statsRefused?: boolean;
}

export interface WatchState {
  startedAt: number;
  /** The imports that had been undone when it was saved. */
  undone?: string[];
  /** The last run's list, for `status` and --releases. `named` is --artist as it was given, and `acts` has members too. */
  list: { channels: string[]; acts?: string[]; named?: string[] } & RunCosts;
  channels: Record<string, ChannelProgress>;
}

export async function readWatchState({ store, log }: Context): Promise<WatchState | undefined> {
  const bytes = await store.read(stateKey);
  if (!bytes) return undefined;
  try {
    const state = JSON.parse(bytes.toString()) as WatchState;
    const isValid =
      Array.isArray(state.list.channels) &&
      isObject(state.channels) &&
      Object.values(state.channels).every(({ gaps }) => Array.isArray(gaps));
    if (isValid) return state;
  } catch {
    // Reported below, like a file of another shape.
  }
  log.warn(`${store.locate(stateKey)} is damaged, so --watch lists every channel again. No rows are lost.`);
  return undefined;
}

export function saveWatchState({ store }: Context, state: WatchState, costs: RunCosts): Promise<void> {
  return store.replace(stateKey, JSON.stringify({ ...state, list: { ...state.list, ...costs } }));
}

export const isListedToTheEnd = (progress?: ChannelProgress): boolean =>
  progress?.checkedAt !== undefined && progress.gaps.length === 0;

export interface ChannelCounts {
  channels: number;
  /** Channels whose uploads have all been listed. */
  channels_complete: number;
  /** Channels with more uploads than YouTube lists. They are never complete. */
  channels_cut_off: number;
}

export function countChannels({ list, channels }: WatchState): ChannelCounts {
  const ended = list.channels.filter((id) => isListedToTheEnd(channels[id]));
  const cutOff = ended.filter((id) => channels[id]!.isCutOff).length;
  return { channels: list.channels.length, channels_complete: ended.length - cutOff, channels_cut_off: cutOff };
}
