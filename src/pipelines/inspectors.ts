import type { Inspector } from './inspector.ts';

/** The pipelines that `inspect --as` names. */
export const inspectors: Record<string, () => Promise<{ inspector: Inspector }>> = {
  kpop: () => import('./kpop/fetch/inspect.ts'),
  review: () => import('./review/inspect.ts'),
  parts: () => import('./parts/inspect.ts'),
  bicycle: () => import('./bicycle/inspect.ts'),
  metrics: () => import('./metrics/inspect.ts'),
};
