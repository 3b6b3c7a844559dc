// Which file holds which of the dashboard's addresses.
import { hashOf } from './folder.ts';

const defaults = ['of=acts', 'period=day'];
const reservedOnWindows = /^(con|prn|aux|nul|com\d|lpt\d)$/i;

/** A name that is safe in a URL and on every file system, also on one that ignores case. */
function safeName(text: string, isPlain: boolean): string {
  if (isPlain && !reservedOnWindows.test(text)) return text;
  return [
    text
      .match(/[A-Za-z0-9]+/g)
      ?.join('')
      .slice(0, 24)
      .toLowerCase(),
    hashOf(text).slice(0, 10),
  ]
    .filter(Boolean)
    .join('-');
}

const files = new Map<string, string>();

/** Addresses that show the same have the same file. Whether the site has that file is another matter. */
export function fileOf(address: string): string {
  if (!files.has(address)) files.set(address, nameFor(address));
  return files.get(address)!;
}

function nameFor(address: string): string {
  const { pathname, searchParams: query } = new URL(address, 'file:');
  const [act, video, date] = [query.get('name'), query.get('id'), query.get('date')];
  if (pathname === '/artist' && act) return `acts/${safeName(act, /^[A-Z0-9]{1,60}$/.test(act)).toLowerCase()}.html`;
  if (pathname === '/video' && video) return `videos/${safeName(video, /^[A-Za-z0-9][\w-]{10}$/.test(video))}.html`;

  const choices = [...query]
    .filter(([name, value]) => name !== 'date' && !defaults.includes(`${name}=${value}`))
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([name, value]) => (['of', 'period', 'type'].includes(name) ? value : `${name}-${value}`));
  const name = [pathname.slice(1), date, ...choices].filter(Boolean).join('-');
  return `${date ? 'archive/' : choices.length > 0 ? 'charts/' : ''}${name || 'index'}.html`;
}

/** Every link is relative, so that the site works under any path and from a disk. Folders go one level deep. */
export function relativeUrl(from: string, to: string): string {
  const folder = from.slice(0, from.indexOf('/') + 1);
  return to.startsWith(folder) ? to.slice(folder.length) : `../${to}`;
}
