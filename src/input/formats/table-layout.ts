import { PipelineError } from '../../runtime/errors.ts';
import { chooseLayout, type Layout, sampleRows } from '../layout.ts';
import { maxColumns } from '../limits.ts';
import { quoted } from '../notes.ts';
import { isBlank, type Reading } from '../source.ts';
import { parseInstant } from '../values/dates.ts';
import { totalLabels } from './header.ts';

/** Finds the fields of a table. `firstRows` gives the cells of the rows below its header. */
export function chooseTableLayout(
  reading: Reading,
  format: string,
  names: string[],
  firstRows: (count: number) => (string | null)[][],
): Reading & { layout: Layout } {
  refuseHeaderless(reading, names);
  const samples = new Map<number, (string | null)[][]>();
  const isData = (cells: (string | null)[]): boolean =>
    !cells.every(isBlank) && !totalLabels.includes(cells[0] ?? '') && cells.some((cell, at) => cell !== names[at]);
  const values = (column: string, count = sampleRows): (string | null)[] => {
    if (!samples.has(count)) samples.set(count, firstRows(count).filter(isData));
    const at = names.indexOf(column);
    return samples.get(count)!.map((cells) => (isBlank(cells[at]) ? null : cells[at]!));
  };
  return chooseLayout(reading, { format, columns: names.length > maxColumns ? [] : names, values });
}

/** Without this check, columns would be guessed from their content, and the first row lost as the header. */
function refuseHeaderless({ matcher, options, file }: Reading, names: string[]): void {
  if (options.header === false || matcher.match(names).some((positions) => positions.length > 0)) return;
  const isValue = (name: string): boolean => /^(https?:|\d+(\.\d+)?$)/.test(name) || parseInstant(name) !== undefined;
  const values = names.filter(isValue);
  // A column per day has dates for names.
  if (values.length === 0 || (values.length > 2 && values.every((name) => parseInstant(name) !== undefined))) return;
  throw new PipelineError(
    `${file!.source}: no known column, and the first row holds values such as ${quoted(values[0]!)}; ` +
      'if the file has no header, give --no-header and name columns by position, as in --map FIELD=1',
  );
}
