import { existsSync, statSync } from 'node:fs';
import { extname } from 'node:path';
import { type Command, Option } from 'commander';
import type { Context } from '../../engine/context.ts';
import type { Table } from '../../lake/schema.ts';
import { usageError } from '../../runtime/errors.ts';
import { addExamples, type CommonOptions, type Outcome, type Perform } from '../../terminal/command.ts';
import { plural } from '../../terminal/format.ts';
import { saveOutFile } from '../../terminal/out-file.ts';
import { rawOption, warnOfGuard } from '../../terminal/sheet.ts';
import { exportFolder } from '../../upkeep/export-folder.ts';
import { type ExportFormat, exportFormats, exportTable } from '../../upkeep/export.ts';
import { findTable } from '../../upkeep/tables.ts';

interface Options {
  out?: string;
  format?: ExportFormat;
  raw?: boolean;
  partitioned?: boolean;
  partitionBy?: string[];
}

export function define(command: Command, perform: Perform): void {
  command
    .argument('<table>', 'a table, as `pipeline status` names it')
    .option('--out <path>', 'a file, a folder/, an s3:// URL or - (default: TABLE.FORMAT in this folder)')
    .addOption(new Option('--format <format>', "default: by --out's ending, else csv").choices(exportFormats))
    .addOption(rawOption())
    .option('--partitioned', "write a folder of plain Parquet, in the table's partitions, as --out FOLDER/ does")
    .option('--partition-by <columns>', 'write such a folder, partitioned by these columns', columnList);
  addExamples(command, ['export gold', 'export gold --out ranking.xlsx', 'export bronze --out exports/bronze/']);
  perform<Options>(command, (context, options, [name]) =>
    (wantsFolder(options) ? toFolder : toFile)(context, findTable(name!), options),
  );
}

function columnList(text: string, earlier: string[] = []): string[] {
  return [...new Set([...earlier, ...text.split(',').map((name) => name.trim())])].filter(Boolean);
}

function wantsFolder({ out = '', partitioned, partitionBy }: Options): boolean {
  const namesFolder = /[\\/]$|^s3a?:\/\/[^/]*$/i.test(out) || (existsSync(out) && statSync(out).isDirectory());
  return Boolean(partitioned || partitionBy) || namesFolder;
}

async function toFolder(context: Context, table: Table, options: Options): Promise<Outcome> {
  const { out = `${table.name}/`, format = 'parquet' } = options;
  if (format !== 'parquet' || out === '-' || /\.(csv|xlsx)$/i.test(out))
    throw usageError(
      'A folder is exported as Parquet only. Give --out a folder and no other --format, or name one file.',
    );
  const exported = await exportFolder(context, table, out, options.partitionBy);
  const layout = exported.partition_by.length > 0 ? `, partitioned by ${exported.partition_by.join(', ')}` : '';
  return {
    json: { table: table.name, format, out, ...exported },
    text: `Wrote ${plural(exported.rows, 'row')} in ${plural(exported.files, 'file')} to ${out}${layout}`,
  };
}

async function toFile(context: Context, table: Table, options: Options & CommonOptions): Promise<Outcome> {
  const format = options.format ?? formatOf(options.out);
  const out = options.out ?? `${table.name}.${format}`;
  if (out === '-' && options.json) throw usageError('--out - and --json both need standard output. Leave one out.');
  const { rows, bytes, guarded } = await exportTable(context, table, format, options.raw);
  await saveOutFile(context, out, bytes);
  if (guarded) warnOfGuard(context.log, guarded);
  return {
    json: { table: table.name, format, out, rows },
    text: out === '-' ? '' : `Wrote ${plural(rows, 'row')} to ${out}`,
  };
}

function formatOf(out = ''): ExportFormat {
  const ending = extname(out).slice(1).toLowerCase() || 'csv';
  const format = exportFormats.find((known) => known === ending);
  if (!format)
    throw usageError(`.${ending} is not a format that export writes. Add --format ${exportFormats.join('|')}.`);
  return format;
}
