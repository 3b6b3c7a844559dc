// A garage's quote, as the lines that it charges for.
import { rm, writeFile } from 'node:fs/promises';
import type { Context } from '../../../engine/context.ts';
import { type ReadingReport, reportReading } from '../../../input/notes.ts';
import { readInput } from '../../../input/read.ts';
import type { Field, InputFile, InputOptions, InputSpec } from '../../../input/spec.ts';
import { PipelineError } from '../../../runtime/errors.ts';

export interface QuoteLine {
  line: number;
  name: string;
  part_no: string | null;
  /** Null where what is written cannot be read. */
  quantity: number | null;
  unit_price: number | null;
  /** All that the line charges. */
  amount: number | null;
  /** The share of `amount` that a column of its own gives as labour. */
  labour: number;
  kind: 'part' | 'labour' | 'tax or discount';
}

export interface Quote {
  lines: QuoteLine[];
  /** Rows that are neither a line of the quote nor its sums. */
  unread: { line: number; raw: string; reason: string }[];
  reading: ReadingReport;
}

interface Row {
  line: number;
  name: string | null;
  part_no: string | null;
  kind: string | null;
  quantity: number | null;
  quantity_text: string | null;
  unit_price: number | null;
  amount: number | null;
  labour: number | null;
}

/** Won have no fractions, so 90.000 is ninety thousand. Korean Windows writes ₩ as a backslash. */
function plainWon(written: string): string {
  const text = written.replace(/^\s*(?:\\|₩|KRW)|(?:KRW|원)\s*$/gi, '').trim();
  if (/^-?[1-9]\d{0,2}(?:\.\d{3})+$/.test(text)) return text.replaceAll('.', '');
  return /^\d+(?:\.\d+)? ?만$/.test(text) ? String(Math.round(parseFloat(text) * 10_000)) : text;
}

const inWon = (name: string, aliases: string[]): Field => ({
  name,
  type: 'number',
  lenient: true,
  aliases: aliases.flatMap((alias) => [alias, `${alias}(원)`]),
  respell: plainWon,
});

const quoteSpec: InputSpec = {
  name: 'quote',
  fields: [
    {
      name: 'name',
      type: 'text',
      needsColumn: true,
      aliases: [
        '품명',
        '부품명',
        '품목',
        '품목명',
        '품명 및 규격',
        '작업내용',
        '정비내역',
        '내역',
        '항목',
        'part name',
        'part',
        'item',
        'description',
      ],
    },
    { name: 'part_no', type: 'id', lenient: true, aliases: ['품번', '부품번호', '부품코드', 'part_number'] },
    { name: 'kind', type: 'text', aliases: ['구분'] },
    {
      name: 'quantity',
      type: 'number',
      lenient: true,
      keepsText: true,
      aliases: ['수량', '개수', 'qty'],
      respell: (text) => /^\s*([\d.,]+)\s*(?:ea|pcs?|sets?|세트|셋트|조|식|본|통|짝)\s*$/i.exec(text)?.[1],
    },
    inWon('unit_price', ['단가', '부품단가', 'price']),
    inWon('amount', ['금액', '합계금액', '합계', '계', '공급가액', '부품비', '부품금액', '가격', 'total']),
    inWon('labour', ['공임', '공임비', '기술료', 'labor']),
  ],
};

const compact = (text: string | null): string => (text ?? '').normalize('NFKC').replace(/\s/g, '').toLowerCase();

const sums =
  /^(?:(?:부품|공임|총)?(?:합계|소계|총계|총액|계)(?:금액)?|(?:총|청구|견적|결제)금액|공급가액?|(?:sub|grand)?total)(?:\(.*\))?:?$/;
const taxOrDiscount = /^(?:부가세|부가가치세|세액|vat(?![a-z])|tax(?![a-z])|할인|절사|discount)/;
const labour = /공임|공전|기술료|작업비|탈부착|탈착|labou?r|(?:교환|교체|수리|점검|판금|도장|작업)$/;

function lineOf(row: Row, amountHasLabour: boolean): QuoteLine {
  const { line, unit_price: unit } = row;
  const work = row.labour ?? 0;
  const name = row.name?.normalize('NFC').trim() ?? '';
  const parts = row.amount === null ? null : row.amount - (amountHasLabour ? work : 0);
  const implied = unit && parts && parts % unit === 0 ? parts / unit : 1;
  const quantity = row.quantity ?? (compact(row.quantity_text).replace('-', '') === '' ? implied : null);
  const product = unit === null || quantity === null ? null : unit * quantity;
  // A garage may leave the labour column out of the line's amount.
  const charged = row.amount !== null && row.amount === product ? product : (parts ?? product);
  const isLabour =
    labour.test(compact(name)) || /^(?:공임|기술료|작업|labou?r)/.test(compact(row.kind)) || (work > 0 && !charged);
  return {
    line,
    name,
    part_no: /[a-z\d]/i.test(row.part_no ?? '')
      ? row.part_no
      : (/\((\d{5}[- ]?[a-z\d]{5,8})\)$/i.exec(name)?.[1] ?? null),
    quantity,
    unit_price: unit ?? (charged && quantity ? charged / quantity : null),
    amount: charged === null && work === 0 ? null : (charged ?? 0) + work,
    labour: work,
    kind: taxOrDiscount.test(compact(name)) || (charged ?? 0) < 0 ? 'tax or discount' : isLabour ? 'labour' : 'part',
  };
}

/** A row of sums says so, or has no name and repeats the total above it. One of units has neither name nor charge. */
function isNoLine(row: Row, above: QuoteLine[]): boolean {
  if ([row.name, row.part_no, row.kind].some((cell) => sums.test(compact(cell)))) return true;
  if (compact(row.name) || /\d/.test(row.part_no ?? '')) return false;
  const total = above.reduce((sum, { amount }) => sum + (amount ?? 0), 0);
  return row.amount === total || (row.amount ?? row.unit_price ?? row.labour) === null;
}

export async function readQuote(context: Context, file: InputFile, options: InputOptions): Promise<Quote> {
  const input = await readInput(context, [file], quoteSpec, options);
  const [layout] = input.layouts;
  if (layout && !layout.fields.unit_price && !layout.fields.amount) {
    throw new PipelineError(
      `${file.source}: no column for 단가 or 금액 (it has ${layout.columns.join(', ')}); name it with --map amount=COLUMN`,
    );
  }
  const { engine } = context;
  const rows = await engine.query<Row>('SELECT *, _line AS line FROM {{rows}} ORDER BY _line', { rows: input.rows });
  const rejects = await engine.query<Quote['unread'][number]>(
    'SELECT line, raw, reason FROM {{rejects}} ORDER BY line',
    {
      rejects: input.rejects,
    },
  );

  const amountHasLabour = !/부품/.test(layout?.fields.amount ?? '');
  const lines: QuoteLine[] = [];
  for (const row of rows) if (!isNoLine(row, lines)) lines.push(lineOf(row, amountHasLabour));
  const unread = rejects.filter(
    ({ raw }) => /[\p{L}]/u.test(raw) && !sums.test(compact(/[^,;\t"]+/.exec(raw)?.[0] ?? '')),
  );
  if (lines.length === 0) throw new PipelineError(`${file.source} has no line to check, only a header or sums.`);
  return { lines, unread, reading: reportReading(context, [input]) };
}

/** Rows from a spreadsheet, by how many cells they have. */
const usualHeaders = ['품명\t금액', '품명\t수량\t단가', '품명\t수량\t단가\t금액', '품명\t품번\t수량\t단가\t금액'];

/** Text from a form: a table with its header, a spreadsheet's rows without one, or lines such as `오일 필터 9,000`. */
export async function readPastedQuote(context: Context, text: string): Promise<Quote> {
  const lines = text.split(/\r?\n/).filter((line) => line.trim() !== '');
  const hasHeader = lines.some(
    (line) => /[\t,;]/.test(line) && /단가|금액|가격|price|amount/i.test(line) && !/\d/.test(line),
  );
  const rows = lines.map((line) => {
    const price = /[\s,]₩?(?:\d{1,3}(?:,\d{3})+|\d+)원?$/.exec(line.trimEnd());
    return line.includes('\t')
      ? line
      : `${line.slice(0, price?.index).replace(/,$/, '')}\t${price?.[0].slice(1) ?? ''}`;
  });
  const header = usualHeaders[rows[0]!.split('\t').length - 2] ?? '';
  const path = context.local.scratchPath('.csv');
  await writeFile(path, hasHeader ? text : [header, ...rows].join('\n'));
  return readQuote(context, { source: 'The quote', path }, {}).finally(() => rm(path));
}
