import type { Table } from '../../../lake/schema.ts';

/** One row when a refresh first misses a video, and one when it gives up on it. `noticed_at` is milliseconds. */
export const goneTable: Table = {
  name: 'gone_videos',
  path: 'data/gone_videos',
  columns: { video_id: 'string', noticed_at: 'long' },
};
