/** A spreadsheet runs text that starts with one of these as a formula. A leading apostrophe keeps it text. */
export const formulaStarts = [...'=+-@\t\r'];
/** A signed number is harmless, though it starts like a formula. */
export const numberPattern = '^[+\\-][0-9]+(\\.[0-9]+)?$';

const number = new RegExp(numberPattern);

/** One CSV line, with its line end. Null is an empty cell. */
export function csvLine(cells: readonly (string | number | bigint | boolean | null | undefined)[]): string {
  const quoted = cells.map((cell) => {
    if (typeof cell !== 'string') return String(cell ?? '');
    const text = formulaStarts.includes(cell.charAt(0)) && !number.test(cell) ? `'${cell}` : cell;
    return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  });
  return `${quoted.join(',')}\n`;
}
