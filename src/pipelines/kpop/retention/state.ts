// What retention remembers between runs. All of it can be found again, at the cost of reading more.
import type { Context } from '../../../engine/context.ts';

const key = 'data/_retention.json';

export interface RetentionState {
  /** The latest cutoff that was applied to counts. */
  cutoff?: number;
  /** The tables' logs have been cleared of the counts that earlier releases wrote there as bounds. */
  logsAreClean?: boolean;
  /** The earliest fetch time in each landing file that stayed, by its key, size and time, so that it is read once. */
  earliest?: Record<string, number>;
}

export async function readRetention({ store }: Pick<Context, 'store'>): Promise<RetentionState> {
  const stored = await store.read(key);
  try {
    return stored ? ((JSON.parse(stored.toString()) as RetentionState | null) ?? {}) : {};
  } catch {
    return {};
  }
}

export function saveRetention({ store }: Context, state: RetentionState): Promise<void> {
  return store.replace(key, JSON.stringify(state));
}

/** The time before which the lake keeps no counts, if the user has chosen a rule. */
export async function retainedFrom(context: Pick<Context, 'store'>): Promise<number | undefined> {
  return (await readRetention(context)).cutoff;
}
