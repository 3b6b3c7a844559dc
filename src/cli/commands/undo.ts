import type { Command } from 'commander';
import type { Context } from '../../engine/context.ts';
import { addExamples, type Outcome, type Perform } from '../../terminal/command.ts';
import { formatTable, plural, printable } from '../../terminal/format.ts';
import { commandFor } from '../../terminal/hints.ts';
import { listImports, undoImport } from '../../upkeep/undo.ts';

export function define(command: Command, perform: Perform): void {
  command
    .argument('[id]', 'the import to take out; without it, the imports are listed')
    .option('--dry-run', 'say what would be removed, and change nothing');
  addExamples(command, ['undo', 'undo --json']);
  perform<{ dryRun?: boolean }>(command, (context, { dryRun = false }, [id]) =>
    id === undefined ? list(context) : undo(context, id, dryRun),
  );
}

async function list(context: Context): Promise<Outcome> {
  const imports = await listImports(context);
  if (imports.length === 0) return { json: { imports }, text: 'This lake has no import that can be undone.' };
  const minuteOf = (time: string | null): string | undefined => time?.slice(0, 16).replace('T', ' ');
  const table = formatTable(
    ['Import', 'Imported (UTC)', 'Rows', 'Earliest row', 'Latest row', 'Source'],
    imports.map((entry) => [
      entry.id,
      minuteOf(entry.imported_at),
      entry.rows,
      minuteOf(entry.first_time),
      minuteOf(entry.last_time),
      printable(entry.source ?? ''),
    ]),
  );
  const hint = commandFor(context, `undo ${imports.at(-1)!.id} --dry-run`);
  return { json: { imports }, text: `${table}\n\nSee what undoing one would remove with: ${hint}` };
}

async function undo(context: Context, id: string, dryRun: boolean): Promise<Outcome> {
  const undone = await undoImport(context, id, { dryRun });
  const rows = plural(undone.rows_removed, 'row');
  const summary = dryRun
    ? `Dry run: nothing was changed. Undoing ${id} would remove ${rows}.`
    : `Undid ${id}: removed ${rows}.`;
  return { json: { id, dry_run: dryRun, ...undone }, text: [summary, ...undone.notes].join('\n') };
}
