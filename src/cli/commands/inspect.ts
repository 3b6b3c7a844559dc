import { type Command, Option } from 'commander';
import { describeNote, shellWord } from '../../input/notes.ts';
import type { InputOptions } from '../../input/spec.ts';
import { usageError } from '../../runtime/errors.ts';
import { addExamples, type Perform } from '../../terminal/command.ts';
import { formatNumber, formatTable, paint, plural, printable } from '../../terminal/format.ts';
import { commandFor } from '../../terminal/hints.ts';
import { addInputOptions, inputFlags } from '../../terminal/input-options.ts';
import { type InspectedShape, inspectFiles, type Inspection, loadInspectors } from '../../upkeep/inspection.ts';

type Options = InputOptions & { as?: string };

const shapesShown = 10;
const unusedShown = 25;

export async function define(command: Command, perform: Perform): Promise<void> {
  const inspectors = await loadInspectors();
  command
    .argument('<paths...>', 'files, folders, globs or s3:// URLs')
    .addOption(
      new Option('--as <pipeline>', 'read them for this pipeline (default: the one that fits best)').choices([
        ...inspectors.keys(),
      ]),
    );
  addInputOptions(command);
  for (const [name, { flags }] of inspectors) {
    for (const option of flags?.() ?? []) command.addOption(option.helpGroup(`For ${name}:`));
  }
  addExamples(command, ['demo review', 'inspect pipeline-demo/data/review/demo/reviews.ndjson']);
  perform<Options>(command, async (context, options, paths) => {
    if (paths.includes('-'))
      throw usageError('inspect reads a file twice, so it cannot read standard input. Save that to a file.');
    const { error, command: args, ...inspection } = await inspectFiles(context, paths, options);
    const ownFlags = inspectors.get(inspection.pipeline)!.flagArguments?.(options) ?? [];
    const importCommand = error
      ? null
      : commandFor(context, [...args, ...inputFlags(options), ...ownFlags].map(shellWord).join(' '));
    return {
      json: { ...inspection, command: importCommand, error: error?.message ?? null },
      text: describe(inspection, importCommand, options.as === undefined),
      failure: error,
    };
  });
}

function describe(
  inspection: Omit<Inspection, 'error' | 'command'>,
  command: string | null,
  isGuessed: boolean,
): string {
  const { pipeline, files, rejects, reading } = inspection;
  const list = (title: string, lines: string[]): string | false =>
    lines.length > 0 && [paint('bold', title), ...lines.map((line) => `- ${printable(line)}`)].join('\n');
  const notes = (kind: string): string[] => reading.notes.filter((note) => note.kind === kind).map(describeNote);
  return [
    files.length > 0 && `Read for ${pipeline}${isGuessed ? ', which fits best; --as names another pipeline' : ''}.`,
    ...files.slice(0, shapesShown).flatMap(describeShape),
    files.length > shapesShown && `${plural(files.length - shapesShown, 'more kind')} of file: see --json`,
    list('Assumed', notes('guess')),
    list('Warnings', notes('warning')),
    list(
      'The first rejects',
      rejects.map(({ source, line, reason }) => `${source} line ${line}: ${reason}`),
    ),
    command && `Nothing was written. Import with:\n  ${command}`,
  ]
    .filter(Boolean)
    .join('\n\n');
}

function describeShape({
  sources,
  format,
  rows,
  rejected,
  fields,
  missing_fields,
  unused_columns,
}: InspectedShape): string[] {
  const samples = (values: string[], width: number): string =>
    printable(values.map((it) => printable(it, 26)).join(' | '), width);
  const others = sources.length > 1 ? ` and ${formatNumber(sources.length - 1)} more like it` : '';
  const counts = rows === null ? '' : `, ${plural(rows, 'row')}${rejected ? ` and ${plural(rejected, 'reject')}` : ''}`;
  const table = formatTable(
    ['Field', 'Column', 'As written', 'Read as'],
    [
      ...fields.map(({ field, column, written, read }) => [
        field,
        column === null ? '(assumed)' : printable(column, 28),
        samples(written, 44),
        read.join() === written.join() ? '' : samples(read, 38),
      ]),
      ...unused_columns
        .slice(0, unusedShown)
        .map(({ column, written }) => ['(unused)', printable(column, 28), samples(written, 44), '']),
    ],
  );
  const more = unused_columns.length - unusedShown;
  const lines = [
    `${paint('bold', printable(sources[0]!))}${others}: ${printable(format)}${counts}`,
    table,
    more > 0 && `and ${plural(more, 'more unused column')}: see --json`,
    missing_fields.length > 0 && `No column for: ${missing_fields.join(', ')}`,
  ];
  return [lines.filter(Boolean).join('\n')];
}
