import type { Pipeline } from '../pipeline.ts';
import { partsFolder, partsTables, summaryTable } from './tables.ts';

export const parts: Pipeline = {
  name: 'parts',
  rank: 4,
  commands: [
    {
      name: 'parts',
      summary: 'Build the price mart of car parts, or look up a price',
      role: 'job',
      writes: [summaryTable],
      load: () => import('./command.ts'),
    },
  ],
  tables: partsTables,
  demo: () => import('./command.ts'),
  inspect: () => import('./raw-files.ts'),
  status: () => import('./upkeep.ts'),
  doctor: () => import('./upkeep.ts'),
  maintain: () => import('./upkeep.ts'),
  dashboard: () => import('./api/index.ts'),
  beforeRead: { folder: partsFolder, warn: async (context) => (await import('./upkeep.ts')).warnOfMixedDays(context) },
};
