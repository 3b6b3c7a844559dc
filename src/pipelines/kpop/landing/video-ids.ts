import type { Respelled } from '../../../input/spec.ts';

export const videoIdLength = 11;

const id = String.raw`([\w-]{${videoIdLength}})(?![\w-])`;
const inUrl = new RegExp(
  String.raw`(?:watch\/?\?(?:[^#\s]*[&;])?v=|youtu\.be\/|(?:^|\/)(?:shorts|embed|live|v|vi|vi_webp)\/|youtube\.com\/(?:video|watch)\/|^yt:video:)${id}`,
  'i',
);
const withParameters = new RegExp(`^${id}[&?#]\\w+=`);

/** The id in a watch, share, Shorts, embed or thumbnail URL, or before the parameters that a careless split left. */
export function idInUrl(text: string): string | undefined {
  const url = text.trim().replace(/%(2f|3f|3d|26)/gi, (escape) => decodeURIComponent(escape));
  const isElsewhere = /^https?:\/\//i.test(url) && !/youtu\.?be|ytimg\.com/i.test(url);
  return isElsewhere ? undefined : (inUrl.exec(url) ?? withParameters.exec(url))?.[1];
}

/** For the field `video_id`. */
export function respellVideoId(text: string): Respelled | undefined {
  return (
    idInUrl(text) ??
    (/^\s*(https?:\/\/|www\.)/i.test(text) ? { problem: 'is not the URL of a YouTube video' } : undefined)
  );
}

/** Whether a text has an id's shape. `Documentary` has its length too, but ids are no words, and no numbers. */
export function looksLikeId(text: string): boolean {
  const bare = text.trim().replace(/^'(?=-)/, '');
  return new RegExp(`^${id}$`).test(bare) && !/^([A-Z]?[a-z]+|[A-Z]+|\d+)$/.test(bare);
}
