const youtubeHost = /(^|\.)(youtube|youtube-nocookie)\.com$/;

/** The id in a YouTube link of any usual form, or the text itself when it is no link: imported ids may be anything. */
export function videoIdIn(text: string): string | undefined {
  if (!text.includes('/')) return text;
  const link = /^https?:\/\//i.test(text) ? text : `https://${text}`;
  if (!URL.canParse(link)) return undefined;
  const { hostname, pathname, searchParams } = new URL(link);
  if (/^(www\.)?youtu\.be$/.test(hostname)) return /^\/([\w-]+)/.exec(pathname)?.[1];
  if (!youtubeHost.test(hostname)) return undefined;
  return searchParams.get('v') || /^\/(?:shorts|embed|live|v)\/([\w-]+)/.exec(pathname)?.[1];
}
