// Whole API replies, live or saved to a file: their errors, and the rows inside them.
import { PipelineError } from '../../../runtime/errors.ts';
import { isObject } from '../../../runtime/json.ts';
import { factsOf, isPlaceholder, type Item } from './video-facts.ts';

/** The reason and message of an error reply; both are empty for any other body. */
export function errorOf(body: unknown): { reason: string; message: string } {
  const { error } = (body ?? {}) as { error?: { message?: unknown; errors?: { reason?: unknown }[] } };
  const message = String(error?.message ?? '')
    .replace(/<[^>]*>/g, '')
    .replace(/\s+/g, ' ');
  return { reason: String(error?.errors?.[0]?.reason ?? ''), message };
}

/** People add keys of their own to the items that they save, such as the time. */
function savedRow(item: Item): Record<string, unknown> {
  const added = Object.entries(item).filter(
    ([key, value]) => !/^(kind|etag|id)$/.test(key) && typeof value !== 'object',
  );
  const facts = Object.entries({ ...factsOf(item), duration_seconds: item.contentDetails?.duration ?? null });
  return Object.fromEntries([...facts, ...added]);
}

/** yt-dlp's playlist has an id and a view count of its own. A channel is a playlist of playlists, one for each tab. */
function playlistEntries(entry: unknown): Record<string, unknown>[] {
  if (!isObject(entry)) return [{}];
  return Array.isArray(entry.entries) ? entry.entries.flatMap(playlistEntries) : [entry];
}

/** The rows of a saved reply or of one saved item; undefined for a document that is neither. */
export function unwrapReply(document: Record<string, unknown>): Record<string, unknown>[] | undefined {
  if (isObject(document.error) && 'code' in document.error) {
    const { reason, message } = errorOf(document);
    throw new PipelineError(`a saved API error (${reason || message}) in place of videos`);
  }
  if (isObject(document.snippet)) return [savedRow(document)];
  if (document._type === 'playlist') return playlistEntries(document);
  if (!Array.isArray(document.items)) return undefined;
  return document.items.map((item: unknown) => {
    if (!isObject(item)) return {};
    // With no id, it becomes a reject.
    if (isPlaceholder(item)) return { ...factsOf(item), video_id: null };
    return 'snippet' in item || 'statistics' in item || 'etag' in item ? savedRow(item) : item;
  });
}
