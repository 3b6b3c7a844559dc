import type { Context } from '../../engine/context.ts';
import { reportReading } from '../../input/notes.ts';
import type { Input } from '../../input/spec.ts';
import { addUp, noRows } from '../../steps/tally.ts';
import { spanning } from './clock.ts';
import { type Stored, type StoreOptions, storeSnapshots } from './store.ts';

interface BatchStorer {
  store(context: Context, input: Input, batch: Pick<StoreOptions, 'at' | 'offsets'>): Promise<Stored>;
  total(): Stored;
}

const nothingStored: Stored = { ...noRows, corrected: 0, pastMaxGap: 0, differingDuplicates: 0, notes: [] };

/** Keeps the first note about each field, or a stream would warn of the same --max-gap with every batch. */
function combine(a: Stored, b: Stored): Stored {
  return {
    ...addUp(a, b),
    corrected: a.corrected + b.corrected,
    pastMaxGap: a.pastMaxGap + b.pastMaxGap,
    differingDuplicates: a.differingDuplicates + b.differingDuplicates,
    notes: [...a.notes, ...b.notes.filter((note) => !a.notes.some(({ field }) => field === note.field))],
    span: spanning([a.span ?? [], b.span ?? []].flat()),
    import: b.import ?? a.import,
  };
}

/** Stores one batch after another as one import, and logs each kind of warning when it first comes up. */
export function batchStorer(options: StoreOptions): BatchStorer {
  let total = nothingStored;
  return {
    async store(context, input, batch) {
      const stored = await storeSnapshots(context, input, { ...options, ...batch, continuing: total.import });
      const known = total.notes.length;
      total = combine(total, stored);
      reportReading(context, [], total.notes.slice(known));
      return stored;
    },
    total: () => total,
  };
}
