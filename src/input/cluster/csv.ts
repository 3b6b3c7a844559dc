/**
 * CSV on the cluster. Cells are split by a regular expression for RFC 4180, because no ready reader gives the rows,
 * lines and rejects that formats/csv.ts gives:
 *
 * - Spark's CSV source has no line numbers, and keeps the text only of the records that it finds corrupt.
 * - `from_csv` (Spark 4.2) silently reads irregular quotes in its own way: `1, "a,b"` has three cells there and two
 *   here. Told to raise an error at a stray quote, it fails the whole job. It also drops NUL from quoted cells. So each
 *   record would still need this expression as a check, and would be parsed twice.
 * - formats/csv.ts is JavaScript, which the cluster cannot run, so every byte would have to come to this machine.
 *
 * The expression accepts only standard quoting. A file with anything else goes to formats/csv.ts.
 */
import { literal } from '../../engine/sql.ts';
import { PipelineError } from '../../runtime/errors.ts';
import { findCsvHeader } from '../formats/delimited.ts';
import { fieldColumns, totalLabels } from '../formats/table.ts';
import type { Reading } from '../source.ts';
import { type ClusterFile, linesOf, matchByName, quoteCountSql, rawList, recordSql } from './lines.ts';

/** A stray quote would otherwise gather the rest of its file into one record. */
const maxLinesPerRecord = 10_000;

interface TableLayout {
  delimiter: string;
  names: string[];
  columns: (number | undefined)[];
  /** Whether some quoted cell holds a line end. */
  spansLines: boolean;
}

/** A query for each layout among these files. A file that none of them can read gets a `whyLocal`. */
export async function csvQueries(reading: Reading, seenFiles: ClusterFile[]): Promise<string[]> {
  const groups = new Map<string, { layout: TableLayout; files: ClusterFile[] }>();
  for (const seen of seenFiles) {
    const layout = await tableLayout(reading, seen);
    if (layout) matchByName(reading, seen, layout.names);
    else seen.whyLocal = 'it starts with neither a line of JSON nor a plain header';
    if (!layout || seen.whyLocal) continue;
    const key = JSON.stringify(layout);
    const group = groups.get(key) ?? { layout, files: [] };
    group.files.push(seen);
    groups.set(key, group);
  }
  return [...groups.values()].map(({ layout, files }) => tableSql(reading, linesOf(files), layout));
}

/** Only for a file whose first line is plainly its header. */
async function tableLayout(
  reading: Reading,
  { file, head, unbalancedLines }: ClusterFile,
): Promise<TableLayout | undefined> {
  const bytes = Buffer.from(head);
  try {
    const { delimiter, names, score } = await findCsvHeader(reading, {
      name: file.source,
      path: '',
      size: bytes.length,
      head: bytes,
    });
    const isPlain = names.length > 1 && !names[1]!.startsWith(' ') && /^[,;|\t]$/.test(delimiter);
    if (!isPlain || unbalancedLines % 2 === 1 || score < Math.min(2, reading.spec.fields.length)) return undefined;
    return { delimiter, names, columns: fieldColumns(reading, file.source, names), spansLines: unbalancedLines > 0 };
  } catch (error) {
    if (error instanceof PipelineError) return undefined;
    throw error;
  }
}

function tableSql(reading: Reading, lines: string, { delimiter, names, columns, spansLines }: TableLayout): string {
  const cell = `"(?:[^"]++|"")*+"|[^"${delimiter}]*+`;
  const unquoted = (at: number): string => {
    const text = `get(cells, ${at})`;
    return `nullif(CASE WHEN startswith(${text}, '"') THEN replace(substr(${text}, 2, length(${text}) - 2), '""', '"') ELSE ${text} END, '')`;
  };
  const values = columns.map((at) => (at === undefined ? undefined : unquoted(at)));
  const first = columns.find((at) => at !== undefined)!;
  const needsReparse = [
    `size(cells) <> ${names.length}`,
    `${unquoted(0)} IN (${literal(totalLabels)})`,
    `lower(trim(${unquoted(first)})) = ${literal(names[first]!.trim().toLowerCase())}`,
  ];
  // A stray quote, as in `15" wheel`, may have made `joinedLines` join the wrong lines, so the whole file falls back.
  return `SELECT _file, _line, _record, ${rawList(reading, values)},
      CASE WHEN array_join(cells, '${delimiter}') <> _record THEN 'file' WHEN ${needsReparse.join(' OR ')} THEN 'record' END AS _fallback
    FROM (
      SELECT *, regexp_extract_all(_record || '${delimiter}', '\\G(${cell})[${delimiter}]', 1) AS cells
      FROM (SELECT _file, _line, ${recordSql} AS _record FROM ${spansLines ? joinedLines(lines) : lines})
      WHERE _line > 1 AND NOT regexp_like(_record, '^[ ${delimiter}]*+$'))`;
}

/** A record goes on while a quote is open. One task reads each such file, as with Spark's own `multiLine`. */
function joinedLines(lines: string): string {
  const upToHere = 'OVER (PARTITION BY _file ORDER BY _line ROWS UNBOUNDED PRECEDING)';
  return `(
    WITH counted AS (SELECT *, ${quoteCountSql} AS quotes FROM ${lines}),
    marked AS (SELECT *, (sum(quotes) ${upToHere} - quotes) % 2 = 0 AS starts FROM counted),
    placed AS (SELECT *, max(CASE WHEN starts THEN _line END) ${upToHere} AS first_line FROM marked)
    SELECT _file, first_line AS _line, array_join(sort_array(collect_list(struct(_line, value))).value, chr(10)) AS value
    FROM placed WHERE _line - first_line < ${maxLinesPerRecord}
    GROUP BY _file, first_line)`;
}
