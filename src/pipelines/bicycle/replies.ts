// The stations in a reply of Seoul's API, or of a feed in the General Bikeshare Feed Specification, versions 1 to 3.
import { PipelineError, tryLaterError } from '../../runtime/errors.ts';
import { isObject } from '../../runtime/json.ts';

export type StationRow = Record<string, unknown>;

/** The current list, and the list for a past hour. */
export const replyKeys = ['rentBikeStatus', 'getStationListHist'];

const success = 'INFO-000';
const noData = 'INFO-200';
const badKey = 'INFO-100';
const dailyLimit = 'ERROR-337';

function apiError(code: string, message: unknown): PipelineError {
  const answer = `The Seoul API answered ${code} (${String(message ?? 'no message')
    .split(/\r?\n/)[0]!
    .slice(0, 200)})`;
  if (code === badKey) return new PipelineError(`${answer}: the key is not valid. Check SEOUL_API_KEY.`);
  if (code === dailyLimit || /^ERROR-[56]/.test(code)) return tryLaterError(`${answer}. Try again later.`);
  return new PipelineError(`${answer}: it refused the request.`);
}

/** The rows of a parsed reply, or undefined if it is no reply. Errors come with HTTP 200, in any of three places. */
export function rowsOfReply(reply: Record<string, unknown>): StationRow[] | undefined {
  const body = replyKeys.map((key) => reply[key]).find(isObject) ?? {};
  const result = [body.RESULT, reply.RESULT, reply].filter(isObject).find(({ CODE }) => typeof CODE === 'string');
  if (result?.CODE === noData) return [];
  if (result && result.CODE !== success) throw apiError(result.CODE as string, result.MESSAGE);
  return Array.isArray(body.row) ? body.row.map((row) => (isObject(row) ? row : { row })) : undefined;
}

function parse(text: string): unknown {
  // The gateway reports some errors in XML, even when asked for JSON.
  if (text.trimStart().startsWith('<')) {
    const element = (name: string): string | undefined =>
      new RegExp(`<${name}>(?:<!\\[CDATA\\[)?([^<\\]]*)`).exec(text)?.[1]?.trim();
    return { CODE: element('CODE'), MESSAGE: element('MESSAGE') };
  }
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

export function readReply(text: string): StationRow[] {
  const reply = parse(text);
  const rows = isObject(reply) ? rowsOfReply(reply) : undefined;
  if (!rows) throw tryLaterError('The Seoul API sent something other than a station list. Try again later.');
  return rows;
}

/** From GBFS 3, a name is a list of translations. */
function plainName(name: unknown): unknown {
  return Array.isArray(name) && isObject(name[0]) ? name[0].text : name;
}

/** The rows of `station_status` or `station_information`, each with the feed's time. Undefined for anything else. */
export function stationsOfFeed({ data, last_updated }: Record<string, unknown>): StationRow[] | undefined {
  if (!isObject(data) || !Array.isArray(data.stations)) return undefined;
  return data.stations.map((station: unknown) => ({
    ...(isObject(station) ? station : { station }),
    ...(isObject(station) && station.name !== undefined && { name: plainName(station.name) }),
    ...(last_updated !== undefined && { last_updated }),
  }));
}

/** The URL of a feed that `gbfs.json` lists. Up to version 2, the list is given once for each language. */
export function listedFeed({ data }: Record<string, unknown>, name: string): string | undefined {
  const lists = isObject(data) ? [data, ...Object.values(data)].filter(isObject) : [];
  const feeds = lists.flatMap(({ feeds }) => (Array.isArray(feeds) ? feeds.filter(isObject) : []));
  const url = feeds.find((feed) => feed.name === name)?.url;
  return typeof url === 'string' ? url : undefined;
}
