// Which acts a chart lists. The flags and the dashboard's address are read by the same functions.
import type { ActType } from '../artists/act.ts';
import { type Dictionary, otherArtist } from '../artists/dictionary.ts';
import { actFacts, isOnLabel } from '../artists/display.ts';
import type { Kind } from '../artists/kind.ts';

export interface ChartFilter {
  type?: ActType;
  /** In months, counted back from the period's last day. */
  debutWithin?: number;
  label?: string;
  /** Keys. */
  artists?: string[];
  kind?: Kind;
  withMembers?: boolean;
  fanUploads?: boolean;
}

const namedPeriods = new Map(Object.entries({ day: 1, week: 7, month: 30 }));
export const maxPeriodDays = 3660;

/** `day`, `week`, `month` or `14d`, in days. */
export function parsePeriod(text: string): number | undefined {
  const days = namedPeriods.get(text.toLowerCase()) ?? Number(/^(\d+)d?$/i.exec(text)?.[1]);
  return days >= 1 && days <= maxPeriodDays ? days : undefined;
}

/** `24m` or `2y`, in months. */
export function parseMonths(text: string): number | undefined {
  const [, count, unit] = /^(\d{1,3})([my])$/i.exec(text) ?? [];
  return Number(count) * (unit?.toLowerCase() === 'y' ? 12 : 1) || undefined;
}

/**
 * The rows that an artist's videos count for, on the chart that ends on `day`. With members, a member's go to the group,
 * so that no view stands twice, unless the group is not listed or the member was asked for by name.
 */
export function listedAs(dictionary: Dictionary, filter: ChartFilter, day: string): (artist: string) => string[] {
  const facts = actFacts(dictionary);
  const { type, debutWithin, label, artists, withMembers } = filter;
  const isListed = (key: string): boolean => {
    const act = facts.get(key);
    return (
      key !== otherArtist &&
      (!artists?.length || artists.includes(key)) &&
      (!type || act?.type === type) &&
      (!label || (act !== undefined && isOnLabel(act, label))) &&
      (!debutWithin || (!!act?.debut && act.debut >= monthsBefore(day, debutWithin)))
    );
  };
  return (artist) => {
    const group = withMembers && facts.get(artist)?.member_of;
    if (!group || !isListed(group)) return isListed(artist) ? [artist] : [];
    return artists?.includes(artist) && isListed(artist) ? [group, artist] : [group];
  };
}

/** How many of these acts might pass the filter, if a fact that it asks about were known. */
export function countUnknown(dictionary: Dictionary, filter: ChartFilter, keys: string[]): number {
  const facts = actFacts(dictionary);
  const { type, debutWithin, label, artists } = filter;
  return keys.filter((key) => {
    const act = facts.get(key);
    const isAskedFor = key !== otherArtist && (!artists?.length || artists.includes(key));
    const couldPass = !type || !act?.type || act.type === type;
    return isAskedFor && couldPass && ((type && !act?.type) || (debutWithin && !act?.debut) || (label && !act?.label));
  }).length;
}

/** Only for comparing: it can be the 31st of a short month. */
function monthsBefore(day: string, months: number): string {
  const month = new Date(`${day.slice(0, 7)}-01`);
  month.setUTCMonth(month.getUTCMonth() - months);
  return month.toISOString().slice(0, 7) + day.slice(7);
}
