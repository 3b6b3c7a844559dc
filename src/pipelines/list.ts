// Every pipeline, a line each. Nothing else outside a pipeline's folder imports it, but for the browser's list in pages.ts.
export { kpop } from './kpop/pipeline.ts';
export { review } from './review/pipeline.ts';
export { bicycle } from './bicycle/pipeline.ts';
export { parts } from './parts/pipeline.ts';
export { metrics } from './metrics/pipeline.ts';
