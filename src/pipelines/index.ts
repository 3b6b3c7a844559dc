import * as list from './list.ts';
import type { Lazy, Pipeline } from './pipeline.ts';

const rankOf = ({ rank = Number.MAX_SAFE_INTEGER }: Pipeline): number => rank;

export const pipelines: readonly Pipeline[] = Object.values<Pipeline>(list).sort((a, b) => rankOf(a) - rankOf(b));

/** Loads one part, such as `doctor`, of every pipeline that has it. The map's keys are the pipelines' names. */
export async function loadEach<Part>(pick: (pipeline: Pipeline) => Lazy<Part> | undefined): Promise<Map<string, Part>> {
  const owners = pipelines.filter(pick);
  return new Map(await Promise.all(owners.map(async (owner) => [owner.name, await pick(owner)!()] as const)));
}
