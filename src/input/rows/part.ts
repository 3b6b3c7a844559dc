import { literal } from '../../engine/sql.ts';
import { exitCodes, PipelineError } from '../../runtime/errors.ts';
import type { Source, SourceRecord } from '../source.ts';

/** One file, or batch of messages, in a read. Its rows lie together, in order, in the staged table. */
export interface Part {
  /** `_file` in the staged table. */
  index: number;
  name: string;
  /** Absent if the file could not be opened, or failed midway. */
  source?: Source;
  /** Set once JavaScript has read it: the record that each staged row came from. */
  recordOfRow?: number[];
  /** How many JSON keys were known when DuckDB scanned it. */
  keysAtScan: number;
  firstRow: number;
  staged: number;
  rows: number;
  rejects: number;
  /** Why the file as a whole is unusable. */
  error?: string;
}

export function createPart(index: number, name: string, source?: Source): Part {
  return { index, name, source, keysAtScan: 0, firstRow: 0, staged: 0, rows: 0, rejects: 0 };
}

/** A value for each row's file. One literal is planned much faster than a list of a thousand, or a join. */
export function perFileSql(
  parts: readonly Part[],
  type: string,
  valueOf: (part: Part) => string | number | null,
): string {
  const values = parts.map(valueOf);
  if (values.length <= 1) return `CAST(${literal(values[0])} AS ${type})`;
  return `from_json(${literal(JSON.stringify(values))}, '["${type}"]')[_file + 1]`;
}

/** What becomes of a file that is unusable. It either throws or lets the other files go on. */
export type Refuse = (part: Part, error: PipelineError) => void;

/** Does some work on a part. A fault in the file's content takes the part out; any other fault ends the read. */
export async function tryOrRefuse(part: Part, refuse: Refuse, work: () => Promise<void>): Promise<void> {
  try {
    await work();
  } catch (error) {
    if (!(error instanceof PipelineError) || error.exitCode !== exitCodes.failed) throw error;
    refuse(part, error);
    part.source = undefined;
  }
}

export interface RecordFinder {
  /** The record behind a staged row. Rows must be asked for in order. */
  find(row: number): Promise<SourceRecord>;
  close(): Promise<void>;
}

export function recordFinder(part: Part, source: Source): RecordFinder {
  const batches = (async function* () {
    yield* source.records();
  })();
  let batch: SourceRecord[] = [];
  let passed = 0;
  return {
    async find(row) {
      const position = part.recordOfRow?.[row - part.firstRow] ?? row - part.firstRow;
      while (position >= passed + batch.length) {
        const next = await batches.next();
        if (next.done) throw new Error(`${part.name}: the file changed while it was read; run the command again`);
        passed += batch.length;
        batch = next.value;
      }
      return batch[position - passed]!;
    },
    async close() {
      await batches.return();
    },
  };
}

/** Pairs rows of a query, whose first columns are `_file` and `_row` and which is sorted so, with their records. */
export async function* withRecords<Row extends [file: number, row: number, ...unknown[]]>(
  parts: readonly Part[],
  batches: AsyncIterable<Row[]>,
): AsyncGenerator<{ part: Part; source: Source; record: SourceRecord; row: Row }> {
  let current: { part: Part; finder: RecordFinder } | undefined;
  try {
    for await (const batch of batches) {
      for (const row of batch) {
        const part = parts[row[0]]!;
        const { source } = part;
        if (!source) continue;
        if (current?.part !== part) {
          await current?.finder.close();
          current = { part, finder: recordFinder(part, source) };
        }
        yield { part, source, record: await current.finder.find(row[1]), row };
      }
    }
  } finally {
    await current?.finder.close();
  }
}
