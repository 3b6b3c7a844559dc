import type { Context } from '../../engine/context.ts';
import { type Cell, formatNumber, formatTable, plural, printable, right } from '../../terminal/format.ts';
import { rejectsHint } from '../../terminal/hints.ts';
import type { Found } from './find.ts';
import type { CheckedQuote } from './quote/check.ts';
import { verdictText } from './quote/words.ts';
import type { PartsReport } from './run.ts';

export function describeRun(
  context: Context,
  { dt, sources, normalized, mart, loaded_rows, files }: PartsReport,
): string {
  const shopTable = formatTable(
    ['shop', 'files', 'rows', 'duplicates', 'rejects', 'kept', 'no price', 'part × car'],
    sources.map((it) => [
      it.source,
      it.files,
      it.rows_in,
      it.duplicates,
      it.rejects,
      it.rows_kept,
      it.without_price,
      it.rows_out,
    ]),
  );
  const methods = Object.entries(normalized?.methods ?? {}).sort(([, a], [, b]) => b - a);
  const unknown = normalized?.unknown.map(({ spelling, rows }) => [printable(spelling, 50), rows]) ?? [];
  return [
    `Parts for ${dt}`,
    sources.length > 0 && shopTable,
    sources.some(({ rejects }) => rejects > 0) && rejectsHint(context),
    normalized &&
      `Matched ${plural(normalized.spellings, 'car spelling')} in ${plural(normalized.rows, 'row')}: ` +
        methods.map(([method, rows]) => `${method} ${formatNumber(rows)}`).join(', '),
    unknown.length > 0 && formatTable(['commonest unknown spellings (see --car-types)', 'rows'], unknown),
    mart &&
      `The mart has ${plural(mart.summary_rows, 'price range')} and ${plural(mart.canonical_name_rows, 'canonical name')}.`,
    [
      'Wrote',
      ...files,
      ...(loaded_rows === undefined ? [] : [`parts_master in PostgreSQL: ${plural(loaded_rows, 'row')}`]),
    ].join('\n  '),
  ]
    .filter(Boolean)
    .join('\n\n');
}

const won = (amount: number): string => `${formatNumber(amount)}원`;
const wonCell = (amount: number | null): Cell => right(amount === null ? '-' : won(amount));

export function describeFound({ dt, car_type, part_no, total, rows }: Found, text: string): string {
  const scope = `${part_no ?? `"${printable(text)}"${car_type ? ` for ${printable(car_type)}` : ''}`} on ${dt}`;
  if (total === 0) return `No part is named or numbered like ${scope}.`;
  const table = formatTable(
    ['part', 'car', 'lowest', 'highest'],
    rows.map((row) => [row.part_official_name, row.car_type, wonCell(row.min_price), wonCell(row.max_price)]),
  );
  const more =
    total > rows.length ? `\n… and ${formatNumber(total - rows.length)} more; raise --limit to see them.` : '';
  return `Prices of ${scope}\n${table}${more}`;
}

export function describeQuote(quote: CheckedQuote): string {
  const rows = quote.lines.map((line) => [
    printable([line.name, line.part_no].filter(Boolean).join(' '), 40),
    line.quantity,
    wonCell(line.unit_price),
    wonCell(line.min_price),
    wonCell(line.max_price),
    line.shops,
    line.verdict,
    line.excess ? wonCell(line.excess) : '',
    line.notes.join('; '),
  ]);
  const header = ['line', 'qty', 'each', 'lowest', 'highest', 'shops', 'verdict', 'excess', 'note'];
  return [
    `Quote for ${printable(quote.car_type)}, against the prices of ${quote.dt}`,
    formatTable(header, rows, { lesser: ['shops', 'lowest'] }),
    ...quote.unread.map(({ line, raw, reason }) => `Line ${line} was not read (${reason}): ${printable(raw, 60)}`),
    verdictText(quote, won),
  ].join('\n');
}
