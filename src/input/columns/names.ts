import { usageError } from '../../runtime/errors.ts';
import type { Field, InputOptions, InputSpec } from '../spec.ts';

/** What the content of one file says about its columns. */
export interface GuessedColumns {
  /** By field. */
  taken: Record<string, string>;
  /** Columns that do not hold what their names suggest. */
  dropped: string[];
  /** Needed fields that get their value from outside the rows. */
  assumed: string[];
}

/** Finds a spec's fields among the names that a file uses. */
export interface Matcher {
  /** Equal for matchers that make the same choices. */
  id: string;
  /** Every name that means something, in its folded form. */
  names: string[];
  /** What --map says, by the field's own name. An empty column means none. */
  mapped: ReadonlyMap<string, string>;
  /** For each field, the positions of the columns that could hold it, best first. */
  match(columns: readonly string[]): number[][];
  /** The error message if a needed column is not among these. */
  missingColumns(columns: readonly string[]): string | undefined;
  /** The columns that --map names and that no file has shown so far. */
  unseen(): string[];
  withGuesses(guessed: GuessedColumns): Matcher;
}

/** Case, width, spaces and punctuation do not count: `View Count`, `viewCount` and `view_count` are one name. */
export function foldName(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

/** A name of punctuation alone, such as `#`, stands for itself. */
const keyOf = (column: string): string => foldName(column) || column;

export const isNeeded = ({ required, needsColumn }: Field): boolean => Boolean(required || needsColumn);

export function createMatcher(spec: InputSpec, { map = {}, unseenColumns }: InputOptions): Matcher {
  const mapped = new Map(Object.entries(map).map(([field, column]) => [fieldNamed(spec, field), column]));
  const needed = spec.fields.find((field) => isNeeded(field) && mapped.get(field.name) === '');
  if (needed) throw usageError(`--map ${needed.name}= names no column, but the rows cannot do without ${needed.name}`);
  const unseen = unseenColumns ?? new Set([...mapped.values()].filter(Boolean));
  const matchers = new Map<string, Matcher>();

  function withGuesses(guessed: GuessedColumns): Matcher {
    const id = JSON.stringify(guessed);
    if (!matchers.has(id)) {
      const { names, match } = nameMatcher(spec, mapped, guessed, unseen);
      const missingColumns = (columns: readonly string[]): string | undefined =>
        describeMissing(spec, columns, match(columns), guessed.assumed);
      matchers.set(id, { id, names, mapped, match, missingColumns, unseen: () => [...unseen], withGuesses });
    }
    return matchers.get(id)!;
  }
  return withGuesses({ taken: {}, dropped: [], assumed: [] });
}

function nameMatcher(
  { fields }: InputSpec,
  mapped: ReadonlyMap<string, string>,
  { taken, dropped }: GuessedColumns,
  unseen: Set<string>,
): Pick<Matcher, 'names' | 'match'> {
  const claimed = new Set([...mapped.values(), ...Object.values(taken), ...dropped].map(keyOf));
  const wanted = fields.map(({ name, aliases = [], required }) => {
    if (mapped.get(name) === '') return [];
    const chosen = [mapped.get(name), taken[name]].flatMap((column) => (column ? keyOf(column) : []));
    // `--map post_id=video_id` must not leave the rows without their video_id.
    const usual = [name, ...aliases].map(foldName).filter((it, at) => !claimed.has(it) || (required && at === 0));
    return [...chosen, ...usual];
  });
  const remembered = new Map<string, number[][]>();

  function match(columns: readonly string[]): number[][] {
    const signature = JSON.stringify(columns);
    const known = remembered.get(signature);
    if (known) return known;
    const folded = columns.map(keyOf);
    for (const column of mapped.values()) if (folded.includes(keyOf(column))) unseen.delete(column);
    const found = wanted.map((names, index) => {
      const { name } = fields[index]!;
      const exact = [mapped.get(name), taken[name], name].map((chosen) => columns.findIndex((it) => it === chosen));
      const rank = (at: number): number => 2 * names.indexOf(folded[at] ?? '') - (exact.includes(at) ? 1 : 0);
      return [...folded.keys()].filter((at) => names.includes(folded[at] ?? '')).sort((a, b) => rank(a) - rank(b));
    });
    if (remembered.size < 1000) remembered.set(signature, found);
    return found;
  }
  return { names: [...new Set(wanted.flat())], match };
}

function describeMissing(
  { fields }: InputSpec,
  columns: readonly string[],
  found: number[][],
  assumed: string[],
): string | undefined {
  const absent = fields.filter(
    (field, index) => isNeeded(field) && found[index]?.length === 0 && !assumed.includes(field.name),
  );
  if (absent.length === 0 && found.some((positions) => positions.length > 0)) return undefined;
  const has = `it has ${listNames(columns)}`;
  const names = absent.map(({ name }) => name);
  if (names.length > 0) return `no column for ${names.join(', ')} (${has}); name it with --map ${names[0]}=COLUMN`;
  return `no known column (${has}); use --map FIELD=COLUMN with the fields ${listNames(fields.map(({ name }) => name))}`;
}

/** The field that --map means, by its name or else by an alias. */
export function findField({ fields }: InputSpec, name: string): string | undefined {
  const same = (other: string): boolean => foldName(other) === foldName(name);
  return (fields.find((field) => same(field.name)) ?? fields.find(({ aliases }) => aliases?.some(same)))?.name;
}

function fieldNamed(spec: InputSpec, name: string): string {
  const field = findField(spec, name);
  if (field) return field;
  throw usageError(`--map names no field "${name}"; the fields are ${spec.fields.map((it) => it.name).join(', ')}`);
}

export function listNames(names: readonly string[]): string {
  const shown = names.filter(Boolean).map((name) => name.replace(/[\p{C}\s]+/gu, ' ').slice(0, 40));
  return shown.slice(0, 30).join(', ') + (shown.length > 30 ? ', …' : '') || 'none';
}
