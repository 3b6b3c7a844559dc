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
}
