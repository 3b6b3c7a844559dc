import { createWriteStream } from 'node:fs';
import { extname } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { type Command, Option } from 'commander';
import type { Context } from '../../engine/context.ts';
import { findTable } from '../../pipelines/tables.ts';
import { type ExportFormat, exportFormats, exportTable } from '../../pipelines/upkeep/export.ts';
import { usageError } from '../../runtime/errors.ts';
import { addExamples } from '../examples.ts';
import { plural } from '../format.ts';
import { writeOutFile } from '../out-file.ts';
import { perform } from '../perform.ts';

interface Options {
  out?: string;
  format?: ExportFormat;
}

export function define(command: Command): void {
  command
    .argument('<table>', 'a table, as `pipeline status` names it')
    .option('--out <file>', 'a file, an s3:// URL or - (default: TABLE.FORMAT in this folder)')
    .addOption(new Option('--format <format>', "default: by --out's ending, else csv").choices(exportFormats));
  addExamples(command, ['export gold', 'export gold --out ranking.xlsx']);
  perform<Options>(command, async (context, options, [name]) => {
    const table = findTable(name!);
    const format = options.format ?? formatOf(options.out);
    const out = options.out ?? `${table.name}.${format}`;
    if (out === '-' && options.json) throw usageError('--out - and --json both need standard output. Leave one out.');
    const { rows, bytes } = await exportTable(context, table, format);
    await (out.startsWith('s3://') ? upload(context, out, bytes) : writeOutFile(out, bytes));
    return {
      json: { table: table.name, format, out, rows },
      text: out === '-' ? '' : `Wrote ${plural(rows, 'row')} to ${out}`,
    };
  });
}

function formatOf(out = ''): ExportFormat {
  const ending = extname(out).slice(1).toLowerCase() || 'csv';
  const format = exportFormats.find((known) => known === ending);
  if (!format)
    throw usageError(`.${ending} is not a format that export writes. Add --format ${exportFormats.join('|')}.`);
  return format;
}

async function upload({ local, openStore }: Context, url: string, bytes: AsyncIterable<Uint8Array>): Promise<void> {
  const path = local.scratchPath();
  await pipeline(bytes, createWriteStream(path));
  const slash = url.lastIndexOf('/');
  await (await openStore(url.slice(0, slash))).replaceFromFile(url.slice(slash + 1), path);
}
