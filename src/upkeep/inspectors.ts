import type { Inspector } from '../steps/inspector.ts';

/** The pipelines that `inspect --as` names. */
export const inspectors: Record<string, () => Promise<{ inspector: Inspector }>> = {
  kpop: () => import('../pipelines/kpop/fetch/inspect.ts'),
  review: () => import('../pipelines/review/inspect.ts'),
  parts: () => import('../pipelines/parts/inspect.ts'),
  bicycle: () => import('../pipelines/bicycle/inspect.ts'),
  metrics: () => import('../pipelines/metrics/inspect.ts'),
};
