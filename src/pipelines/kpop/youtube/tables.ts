import type { Table } from '../../../lake/schema.ts';

/** One row each time that a refresh found a video deleted or private. `noticed_at` is milliseconds. */
export const goneTable: Table = {
  name: 'gone_videos',
  path: 'data/gone_videos',
  columns: { video_id: 'string', noticed_at: 'long' },
};
