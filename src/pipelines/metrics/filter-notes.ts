// Warnings about a table that seems to need a filter, and about a filter that keeps nothing.
import { foldName } from '../../input/columns.ts';
import { type Note, shellWord } from '../../input/notes.ts';
import { columnsOf, type Filter, filterFlags } from './filter.ts';
import type { SourceTable } from './tables.ts';

/** A source table's column. Only a database knows its type. */
export interface SourceColumn {
  name: string;
  type?: string;
}

function notDeletedCondition({ name, type = '' }: SourceColumn): string {
  const column = /^[a-z_]\w*$/.test(name) && !(type && /[A-Z]/.test(name)) ? name : `"${name.replaceAll('"', '""')}"`;
  if (/int|numeric/.test(type)) return `coalesce(${column}, 0) = 0`;
  if (/yn$/i.test(name)) return `${column} IS DISTINCT FROM 'Y'`;
  return /(?:at|on|date|time)$/i.test(name) ? `${column} IS NULL` : `${column} IS NOT TRUE`;
}

/** Warns of columns that mark rows as deleted and that the table's filter does not look at. */
export function softDeleteNotes(table: SourceTable, columns: readonly SourceColumn[], filter?: Filter): Note[] {
  const marksDeleted = ({ name }: SourceColumn): boolean =>
    /^(?:(?:is)?deleted|del(?:eted?|etion)?(?:at|on|date|time|flag|yn))$/.test(foldName(name));
  if (columnsOf(filter).some((name) => marksDeleted({ name }))) return [];
  return columns.filter(marksDeleted).map((column) => ({
    kind: 'warning',
    column: column.name,
    message: `${table} has the column ${column.name}, and the rows that it marks as deleted are counted`,
    fix: `${filterFlags[table]} ${shellWord((filter ? `(${filter.sql}) AND ` : '') + notDeletedCondition(column))}`,
  }));
}

export function emptyFilterNotes(table: SourceTable, { rows, kept }: { rows: number; kept: number }): Note[] {
  const message = `${filterFlags[table]} keeps none of the rows of ${table}`;
  return rows > 0 && kept === 0 ? [{ kind: 'warning', message }] : [];
}
