import type { Pipeline } from '../pipeline.ts';
import { bicycleTable, bicycleTables } from './tables.ts';

export const bicycle: Pipeline = {
  name: 'bicycle',
  rank: 3,
  commands: [
    {
      name: 'bicycle',
      summary: 'Count bike rentals and returns, from files, Kafka, GBFS or the Seoul API',
      role: 'job',
      writes: [bicycleTable],
      load: () => import('./command.ts'),
    },
  ],
  tables: bicycleTables,
  variables: { prefixes: ['SEOUL'], urls: ['SEOUL_API_URL'] },
  demo: () => import('./command.ts'),
  inspect: () => import('./files.ts'),
  undo: async () => (await import('./imports.ts')).bicycleImports,
  doctor: () => import('./upkeep.ts'),
  dashboard: () => import('./api/index.ts'),
};
