/** A spreadsheet runs text that starts with one of these as a formula. A leading apostrophe keeps it text. */
export const formulaStarts = [...'=+-@\t\r'];
/** A signed number is harmless, though it starts like a formula. */
export const numberPattern = '^[+\\-][0-9]+(\\.[0-9]+)?$';

const number = new RegExp(numberPattern);

type CsvCell = string | number | bigint | boolean | null | undefined;

export function looksLikeFormula(cell: unknown): boolean {
  return typeof cell === 'string' && formulaStarts.includes(cell.charAt(0)) && !number.test(cell);
}

/** One CSV line, with its line end and no live formula. Null is an empty cell. */
export function csvLine(cells: readonly CsvCell[]): string {
  return rawCsvLine(cells.map((cell) => (looksLikeFormula(cell) ? `'${cell}` : cell)));
}

/** `csvLine` with every value as it is, for programs. */
export function rawCsvLine(cells: readonly CsvCell[]): string {
  const quoted = cells.map((cell) => {
    if (typeof cell !== 'string') return String(cell ?? '');
    return /[",\r\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;
  });
  return `${quoted.join(',')}\n`;
}
