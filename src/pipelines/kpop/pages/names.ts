// Answers and addresses hold the acts' keys. People see their names.
let names = new Map<string, string>();

export function setNames(byKey: Record<string, string>): void {
  names = new Map(Object.entries(byKey));
}

export const nameOf = (artist: string): string => names.get(artist) ?? artist;

/** Keys with their names, in order of name. */
export function namedChoices(artists: readonly string[]): [key: string, name: string][] {
  return artists.map((key): [string, string] => [key, nameOf(key)]).sort((a, b) => a[1].localeCompare(b[1], 'en'));
}
