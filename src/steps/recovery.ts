// What `doctor` advises for a damaged table.
import type { Table } from '../lake/schema.ts';

export const restoreAdvice = ({ path }: Table): string => `Restore ${path} from a backup, or move it away`;

export function recomputeAdvice({ path }: Table, command: string): string {
  return `Move ${path} away and run \`pipeline ${command}\`, which computes it again.`;
}

/** For a table that is filled from files or from Kafka. */
export function reloadAdvice(table: Table): string {
  return `${restoreAdvice(table)}. Then load the files that came after the backup again; a stream reads again what Kafka still has.`;
}
