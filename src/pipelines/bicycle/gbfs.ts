// The General Bikeshare Feed Specification, versions 1 to 3.
import { isObject } from '../../runtime/json.ts';
import type { StationRow } from './api-reply.ts';

/** From version 3, a name is a list of translations. */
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
