import type { Context } from '../engine/context.ts';
import { type ImportLog, type ImportSummary, type Undone, unknownImport } from '../steps/imports.ts';
import { loadEach } from '../pipelines/index.ts';

/** By the name that their ids begin with. */
const importLogs = (): Promise<Map<string, ImportLog>> => loadEach((pipeline) => pipeline.undo);

/** The imports of every pipeline, oldest first. */
export async function listImports(context: Context): Promise<ImportSummary[]> {
  const imports: ImportSummary[] = [];
  for (const log of (await importLogs()).values()) imports.push(...(await log.list(context)));
  const timeOf = ({ imported_at }: ImportSummary): number => (imported_at ? Date.parse(imported_at) : 0);
  return imports.sort((a, b) => timeOf(a) - timeOf(b));
}

export async function undoImport(context: Context, id: string, options: { dryRun: boolean }): Promise<Undone> {
  const log = (await importLogs()).get(id.split('-')[0]!);
  if (!log) throw unknownImport(id);
  return log.undo(context, id, options);
}
