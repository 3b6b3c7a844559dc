import type { Command } from 'commander';
import { readHistory } from '../../lake/history.ts';
import { openTable } from '../../lake/snapshot.ts';
import { addExamples, type Perform } from '../../terminal/command.ts';
import { formatTable, right } from '../../terminal/format.ts';
import { commandFor } from '../../terminal/hints.ts';
import { integerIn } from '../../terminal/parsers.ts';
import { findTable } from '../../upkeep/tables.ts';

export function define(command: Command, perform: Perform): void {
  command
    .argument('<table>', 'a table, as `pipeline status` names it')
    .option('--limit <count>', 'how many commits to list, newest first', integerIn(1), 100);
  addExamples(command, ['history gold', 'history bronze --limit 5']);
  perform<{ limit: number }>(command, async (context, { limit }, [name]) => {
    const table = findTable(name!);
    const commits = await readHistory(await openTable(context.store, table), limit);
    const listing = formatTable(
      ['Version', 'Time (UTC)', 'Operation', 'Rows written', 'Rows replaced', 'Files'],
      commits.map((commit) => [
        right(String(commit.version)),
        commit.timestamp.slice(0, 19).replace('T', ' '),
        commit.operation,
        commit.rows_added,
        commit.rows_removed,
        `+${commit.files_added} −${commit.files_removed}`,
      ]),
    );
    const query = `query "SELECT * FROM ${table.name}" --version ${table.name}=${commits.at(-1)?.version}`;
    const hint = `Read one with: ${commandFor(context, query)}`;
    return {
      json: { table: table.name, commits },
      text: commits.length === 0 ? `${table.name} has no commits yet.` : `${listing}\n\n${hint}`,
    };
  });
}
