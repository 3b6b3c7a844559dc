// What a pipeline offers so that `pipeline undo` can take one of its imports out again.
import type { Context } from '../engine/context.ts';
import { type PipelineError, usageError } from '../runtime/errors.ts';

export interface ImportSummary {
  /** What `undo` takes: the pipeline's name, a dash, and something that never names another import. */
  id: string;
  pipeline: string;
  imported_at: string | null;
  /** The files, topic or service that the rows came from. */
  source: string | null;
  rows: number;
  /** The span of the rows' own times, which shows up a mistaken import. */
  first_time: string | null;
  last_time: string | null;
}

export interface Undone {
  rows_removed: number;
  /** What else the user should know, a sentence each. */
  notes: string[];
}

export interface ImportLog {
  /** Oldest first. */
  list(context: Context): Promise<ImportSummary[]>;
  /**
   * Leaves the tables as if the import had never happened, or throws and names the cause. For an import that is undone
   * already, it finishes what a killed run left, and succeeds.
   */
  undo(context: Context, id: string, options: { dryRun: boolean }): Promise<Undone>;
}

export function unknownImport(id: string): PipelineError {
  return usageError(`This lake has no import ${id}. \`pipeline undo\` lists them.`);
}
