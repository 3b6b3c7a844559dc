import { type Command, InvalidArgumentError, Option } from 'commander';
import type { DateOrder, InputOptions } from '../input/spec.ts';
import { parseInstant } from '../input/values/dates.ts';

const delimiterNames: Record<string, string> = {
  tab: '\t',
  '\\t': '\t',
  comma: ',',
  semicolon: ';',
  pipe: '|',
  space: ' ',
};
const dateOrders: DateOrder[] = ['dmy', 'mdy', 'ymd', 'ydm'];

/** The flags that settle what a file leaves open. The parsed options then satisfy `InputOptions`. */
export function addInputOptions<Host extends Command>(command: Host): Host {
  const options = [
    new Option(
      '--map <field=column>',
      'take a field from this column or JSON path; FIELD= for none (repeatable)',
    ).argParser(fieldMap),
    new Option('--no-header', 'the first row is data, and --map names columns by position, from 1'),
    new Option('--encoding <name>', 'the encoding, if not UTF-8, UTF-16 or CP949'),
    new Option('--delimiter <character>', 'the cell separator, if not a comma, semicolon, tab or bar').argParser(
      delimiter,
    ),
    new Option('--date-order <order>', 'how to read dates such as 01/02/2025').choices(dateOrders),
    new Option('--decimal <mark>', 'the decimal mark, for numbers such as 1.234').choices(['.', ',']),
    new Option('--sheet <name>', 'the sheet of a workbook, by name or number'),
  ];
  for (const option of options) command.addOption(option.helpGroup('Reading files:'));
  return command;
}

/** A parser for a flag that takes a time, in any spelling that files may use. It gives milliseconds since 1970. */
export function instantFlag(utcOffsetMinutes = 0): (text: string) => number {
  return (text) => {
    const instant = parseInstant(text, { utcOffsetMinutes });
    if (instant !== undefined) return instant;
    throw new InvalidArgumentError(
      'It is no date, or could be several; write it like 2025-09-10 or "2025-09-10 14:30".',
    );
  };
}

function fieldMap(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, field, column = ''] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (!field) throw new InvalidArgumentError('Give it as FIELD=COLUMN, or FIELD= for no column.');
  return { ...earlier, [field.trim()]: column };
}

/** The flags again, for a command to paste. */
export function inputFlags({
  map = {},
  header,
  encoding,
  delimiter,
  dateOrder,
  decimal,
  sheet,
}: InputOptions): string[] {
  const valued = Object.entries({ encoding, delimiter, 'date-order': dateOrder, decimal, sheet });
  return [
    ...(header === false ? ['--no-header'] : []),
    ...Object.entries(map).flatMap(([field, column]) => ['--map', `${field}=${column}`]),
    ...valued.flatMap(([flag, value]) => (value === undefined ? [] : [`--${flag}`, value === '\t' ? 'tab' : value])),
  ];
}

function delimiter(text: string): string {
  const character = Object.hasOwn(delimiterNames, text) ? delimiterNames[text]! : text;
  if (/^[^"\r\n\x80-\uffff]$/.test(character)) return character;
  throw new InvalidArgumentError('Give one ASCII character other than a quote, or "tab".');
}
