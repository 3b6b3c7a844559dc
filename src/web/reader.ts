import type { Context } from '../engine/context.ts';
import type { Snapshot } from '../lake/snapshot.ts';

/** How the dashboard reads the lake: always its latest commits, and never through a cluster. */
export interface Reader extends Context {
  /** What `compute` gave last time, for as long as `inputs` stay the same. It holds one value per name. */
  remember<Value>(name: string, inputs: string[], compute: () => Promise<Value>): Promise<Value>;
}

export function createReader(context: Context): Reader {
  const remembered = new Map<string, { stamp: string; value: unknown }>();
  return {
    ...context,
    engine: context.local,
    async remember<Value>(name: string, inputs: string[], compute: () => Promise<Value>) {
      const stamp = JSON.stringify(inputs);
      if (remembered.get(name)?.stamp !== stamp) remembered.set(name, { stamp, value: await compute() });
      return remembered.get(name)!.value as Value;
    },
  };
}

/** Names a commit. The id tells a table that was deleted and made again from the one before it. */
export function stampOf({ metadata, version }: Snapshot): string {
  return `${metadata?.id}@${version}`;
}

/** The values of a partition column, in order, from the log alone. */
export function partitionsOf({ files }: Snapshot, column: string): string[] {
  return [...new Set(files.flatMap((file) => file.partitionValues[column] ?? []))].sort();
}
