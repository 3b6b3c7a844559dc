import type { Table } from '../../../lake/schema.ts';

/** One row per act in the dictionary, with those of `--artists` files. What is not known is null. */
export const actsTable: Table = {
  name: 'acts',
  path: 'data/acts',
  columns: { artist: 'string', name: 'string', type: 'string', debut: 'date', label: 'string', member_of: 'string' },
  exportOrder: 'artist',
  isSeldomWritten: true,
};

/**
 * One row per video that the user corrected and act that it is credited to, the lead at `position` 1. `artist` is null
 * where only the kind was corrected, and `kind` where only the acts were.
 */
export const creditsTable: Table = {
  name: 'credits',
  path: 'data/credits',
  columns: { video_id: 'string', position: 'integer', artist: 'string', kind: 'string', corrected_at: 'timestamp' },
  exportOrder: 'video_id, position',
  isSeldomWritten: true,
};
