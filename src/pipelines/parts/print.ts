import type { Context } from '../../engine/context.ts';
import { formatNumber, formatTable, plural, printable, right } from '../../terminal/format.ts';
import { rejectsHint } from '../../terminal/hints.ts';
import type { Found } from './find.ts';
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

export function describeFound({ dt, car_type, total, rows }: Found, text: string): string {
  const scope = `"${printable(text)}"${car_type ? ` for ${printable(car_type)}` : ''} on ${dt}`;
  if (total === 0) return `No part is named like ${scope}.`;
  const won = (price: number | null): ReturnType<typeof right> =>
    right(price === null ? '-' : `${formatNumber(price)}원`);
  const table = formatTable(
    ['part', 'car', 'lowest', 'highest'],
    rows.map((row) => [row.part_official_name, row.car_type, won(row.min_price), won(row.max_price)]),
  );
  const more =
    total > rows.length ? `\n… and ${formatNumber(total - rows.length)} more; raise --limit to see them.` : '';
  return `Prices of ${scope}\n${table}${more}`;
}
