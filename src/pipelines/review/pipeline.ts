import type { Pipeline } from '../pipeline.ts';
import { reviewsTable, reviewTables } from './tables.ts';

export const review: Pipeline = {
  name: 'review',
  rank: 2,
  commands: [
    {
      name: 'review',
      summary: 'Clean, flag and total product reviews, from files or Kafka',
      role: 'job',
      writes: [reviewsTable],
      load: () => import('./command.ts'),
    },
  ],
  tables: reviewTables,
  demo: () => import('./command.ts'),
  inspect: () => import('./files/inspect.ts'),
  undo: async () => (await import('./files/undo.ts')).reviewImports,
  status: () => import('./upkeep.ts'),
  doctor: () => import('./upkeep.ts'),
  dashboard: () => import('./api/index.ts'),
};
