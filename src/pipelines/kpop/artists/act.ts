export const actTypes = ['girl-group', 'boy-group', 'coed', 'solo'] as const;
export type ActType = (typeof actTypes)[number];

export interface Act {
  key: string;
  /** Names that mean the act wherever they stand as whole words. */
  names: string[];
  /** Names that are also ordinary words (TWICE, 있지): the title must show that the act is meant. */
  everydayNames: string[];
  /** Names that mostly mean something or someone else (RAIN, 지수): these need stronger evidence still. */
  sharedNames: string[];
  /** The key of a soloist's group. */
  memberOf?: string;
  /** Ids of the act's own channels, the main one first. Never a label's or a broadcaster's. */
  channels: string[];
  /** What people see, where `displayName` would not make it from the names. */
  displayName?: string;
  type?: ActType;
  /** YYYY-MM-DD. */
  debut?: string;
  /** With its parent company in brackets, as in `ADOR (HYBE)`. */
  label?: string;
}

/** `르세라핌 LE SSERAFIM` for the display name `LE SSERAFIM 르세라핌`. */
export function koreanFirst(name: string): string {
  return name.replace(/^([^가-힣]+?) (\S*[가-힣].*)$/, '$2 $1');
}
