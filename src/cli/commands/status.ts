import type { Command } from 'commander';
import { loadEach } from '../../pipelines/index.ts';
import type { StatusReport } from '../../pipelines/pipeline.ts';
import { addExamples, type Perform } from '../../terminal/command.ts';
import { formatAge, formatBytes, formatTable, right } from '../../terminal/format.ts';
import { type TableStatus, tableStatuses } from '../../upkeep/status.ts';

export function define(command: Command, perform: Perform): void {
  addExamples(command, ['status', 'status --json']);
  perform(command, async (context) => {
    const root = context.store.locate('');
    const tables = await tableStatuses(context);
    const reports: StatusReport[] = [];
    for (const { status } of (await loadEach((pipeline) => pipeline.status)).values())
      reports.push(await status(context));
    const pending = reports.flatMap((report) => report.pending);
    const ago = (time: string): string => `${formatAge(context.now() - Date.parse(time))} ago`;
    const sections = [
      `Lake: ${root}`,
      describeTables(tables, ago),
      ...reports.flatMap(({ paragraphs = [] }) => paragraphs),
      pending.length === 0 ? 'Nothing is pending.' : ['Pending:', ...pending].join('\n  '),
    ];
    return {
      json: { root, tables, ...Object.assign({}, ...reports.map(({ json }) => json)), pending },
      text: sections.join('\n\n'),
    };
  });
}

function describeTables(tables: TableStatus[], ago: (time: string) => string): string {
  const written = tables.filter((table) => table.version !== null);
  if (written.length === 0)
    return 'It has no tables yet. Start with `pipeline run --from PATH`, or try `pipeline demo`.';
  const unwritten = tables.filter((table) => table.version === null).map((table) => table.name);
  const table = formatTable(
    ['Table', 'Rows', 'Files', 'Size', 'Version', 'Updated'],
    written.map(({ name, rows, files, bytes, version, updated_at }) => [
      name,
      rows,
      files,
      right(formatBytes(bytes)),
      version,
      updated_at && ago(updated_at),
    ]),
  );
  return unwritten.length === 0 ? table : `${table}\nNot written yet: ${unwritten.join(', ')}`;
}
