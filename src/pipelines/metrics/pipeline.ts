import type { Pipeline } from '../pipeline.ts';
import { metricsTable } from './tables.ts';

export const metrics: Pipeline = {
  name: 'metrics',
  rank: 5,
  commands: [
    {
      name: 'metrics',
      summary: "Score a blog's articles, in PostgreSQL or from files",
      role: 'job',
      writes: [metricsTable],
      load: () => import('./command.ts'),
    },
  ],
  tables: [metricsTable],
  demo: () => import('./command.ts'),
  inspect: () => import('./files.ts'),
  doctor: async () => ({ checks: { agreement: (await import('./check.ts')).checkMetrics } }),
  dashboard: () => import('./api/index.ts'),
};
