import type { Context } from '../engine/context.ts';
import { bicycleImports } from '../pipelines/bicycle/imports.ts';
import { type ImportLog, type ImportSummary, type Undone, unknownImport } from '../steps/imports.ts';
import { kpopImports } from '../pipelines/kpop/imports.ts';
import { reviewImports } from '../pipelines/review/undo.ts';

/** By the name that their ids begin with. */
const importLogs = new Map<string, ImportLog>([
  ['kpop', kpopImports],
  ['review', reviewImports],
  ['bicycle', bicycleImports],
]);

/** The imports of every pipeline, oldest first. */
export async function listImports(context: Context): Promise<ImportSummary[]> {
  const imports: ImportSummary[] = [];
  for (const log of importLogs.values()) imports.push(...(await log.list(context)));
  const timeOf = ({ imported_at }: ImportSummary): number => (imported_at ? Date.parse(imported_at) : 0);
  return imports.sort((a, b) => timeOf(a) - timeOf(b));
}

export async function undoImport(context: Context, id: string, options: { dryRun: boolean }): Promise<Undone> {
  const log = importLogs.get(id.split('-')[0]!);
  if (!log) throw unknownImport(id);
  return log.undo(context, id, options);
}
