import { loadEach } from '../pipelines/index.ts';
import type { CommandHooks } from '../pipelines/pipeline.ts';

export async function loadHooks(): Promise<CommandHooks[]> {
  return [...(await loadEach((pipeline) => pipeline.hooks)).values()].map(({ hooks }) => hooks);
}
