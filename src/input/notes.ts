import type { Context } from '../engine/context.ts';
import type { Input, Layout, Note } from './spec.ts';

export type { Note };

/** The key `reading` of every import's --json. */
export interface ReadingReport {
  notes: {
    kind: Note['kind'];
    message: string;
    fix: string | null;
    field: string | null;
    column: string | null;
    sources: string[];
  }[];
  unused_columns: string[];
}

type Read = Pick<Input, 'notes' | 'layouts'>;

/** A note that holds for a thousand files is given once. */
export function summariseReading(inputs: readonly Read[], more: readonly Note[] = []): ReadingReport {
  const notes = new Map<string, ReadingReport['notes'][number]>();
  for (const note of [...inputs.flatMap((input) => input.notes), ...more]) {
    const { kind, message, fix = null, field = null, column = null, sources = [] } = note;
    if (!notes.has(message)) notes.set(message, { kind, message, fix, field, column, sources: [] });
    for (const source of sources) notes.get(message)!.sources.push(source);
  }
  const unused = inputs.flatMap(({ layouts }) => layouts.flatMap((layout) => layout.unused));
  return { notes: [...notes.values()], unused_columns: [...new Set(unused)] };
}

/** Warns of each note, and returns them for --json. */
export function reportReading({ log }: Context, inputs: readonly Read[], more?: readonly Note[]): ReadingReport {
  const report = summariseReading(inputs, more);
  for (const note of report.notes) log.warn(describeNote(note));
  return report;
}

export function describeNote({ message, fix, sources }: ReadingReport['notes'][number]): string {
  const others = sources.length > 1 ? ` and ${sources.length - 1} more` : '';
  const place = sources.length > 0 ? `${sources[0]}${others}: ` : '';
  return `${place}${message}.${fix ? ` Settle it with ${fix}` : ''}`.replace(/\p{Cc}+/gu, ' ');
}

/** One word for a shell. */
export function shellWord(text: string): string {
  return /^[\p{L}\p{N}_./:=@+,-]+$/u.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

export function mapFlag(field: string, column = 'COLUMN'): string {
  return `--map ${shellWord(`${field}=${column}`)}`;
}

/** Users' text in a message. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
}

/** The --map flags for a file's unused columns whose values fit a field. Undefined where no column could help. */
export function mapAdvice(
  layout: Layout | undefined,
  field: string,
  fits: (value: string) => boolean,
): string | undefined {
  const columns = (layout?.unused ?? []).filter((column) => {
    const values = layout!.values(column).filter((value) => value !== null);
    return 2 * values.filter(fits).length > values.length;
  });
  const flags = columns.slice(0, 3).map((column) => mapFlag(field, column));
  return flags.length > 0 ? `${flags.join(' or ')}, if that column holds it` : undefined;
}
