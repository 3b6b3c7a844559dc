import { usageError } from '../runtime/errors.ts';
import type { InputOptions, InputSpec } from './spec.ts';

/** Finds a spec's fields among the names that a file uses. */
export interface Matcher {
  /** Every name that means something, in its folded form. */
  names: string[];
  /** For each field, the positions of the columns that could hold it, best first. */
  match(columns: readonly string[]): number[][];
  /** Why rows with these columns cannot be read, if they cannot. */
  lack(columns: readonly string[]): string | undefined;
  /** The columns that --map names and that no file has shown so far. */
  unseen(): string[];
}

/** Case, width, spaces and punctuation do not count: `View Count`, `viewCount` and `view_count` are one name. */
export function foldName(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

export function createMatcher(spec: InputSpec, { map = {} }: InputOptions): Matcher {
  const mapped = new Map(Object.entries(map).map(([field, column]) => [fieldNamed(spec, field), column]));
  const wanted = spec.fields.map(({ name, aliases = [] }, index) => {
    const column = mapped.get(index);
    const usual = [name, ...aliases].map(foldName);
    return column === undefined ? usual : [foldName(column) || column, ...usual];
  });
  const unseen = new Set(mapped.values());
  const remembered = new Map<string, number[][]>();

  function match(columns: readonly string[]): number[][] {
    const signature = JSON.stringify(columns);
    const known = remembered.get(signature);
    if (known) return known;
    const folded = columns.map((column) => foldName(column) || column);
    for (const column of unseen) if (folded.includes(foldName(column) || column)) unseen.delete(column);
    const found = wanted.map((names, index) => {
      const exact = [mapped.get(index), spec.fields[index]?.name].map((name) => columns.findIndex((it) => it === name));
      const rank = (at: number): number => 2 * names.indexOf(folded[at] ?? '') - (exact.includes(at) ? 1 : 0);
      return [...folded.keys()].filter((at) => names.includes(folded[at] ?? '')).sort((a, b) => rank(a) - rank(b));
    });
    if (remembered.size < 1000) remembered.set(signature, found);
    return found;
  }

  function lack(columns: readonly string[]): string | undefined {
    const found = match(columns);
    const has = `it has ${listNames(columns)}`;
    const absent = spec.fields.filter(
      (field, index) => (field.required || field.needsColumn) && found[index]?.length === 0,
    );
    const names = absent.map(({ name }) => name);
    if (names.length > 0) return `no column for ${names.join(', ')} (${has}); name it with --map ${names[0]}=COLUMN`;
    if (found.some((positions) => positions.length > 0)) return undefined;
    const fields = listNames(spec.fields.map(({ name }) => name));
    return `no known column (${has}); use --map FIELD=COLUMN with the fields ${fields}`;
  }

  return { names: [...new Set(wanted.flat())], match, lack, unseen: () => [...unseen] };
}

/** The position of the field that --map means, by its name or else by an alias. */
function fieldNamed({ fields }: InputSpec, name: string): number {
  const same = (other: string): boolean => foldName(other) === foldName(name);
  const byName = fields.findIndex((field) => same(field.name));
  const index = byName >= 0 ? byName : fields.findIndex(({ aliases }) => aliases?.some(same));
  if (index >= 0) return index;
  throw usageError(`--map names no field "${name}"; the fields are ${fields.map((field) => field.name).join(', ')}`);
}

function listNames(names: readonly string[]): string {
  const shown = names.filter(Boolean).map((name) => name.replace(/[\p{C}\s]+/gu, ' ').slice(0, 40));
  return shown.slice(0, 30).join(', ') + (shown.length > 30 ? ', …' : '') || 'none';
}
