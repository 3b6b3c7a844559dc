import { posix } from 'node:path';
import { promisify } from 'node:util';
import { SaxesParser } from 'saxes';
import yauzl from 'yauzl';
import type { Entry, Options, ZipFile } from 'yauzl';
import { messageOf, PipelineError } from '../../runtime/errors.ts';
import { inMegabytes, maxNestingDepth, maxRecordBytes, maxWorkbookBytes } from '../limits.ts';

/** The parts of an xlsx file (ECMA-376, part 1) that hold values. */
export interface Workbook {
  sheets: { name: string; isHidden: boolean; part: string }[];
  strings: string[];
  /** The number format of each cell style. */
  formats: string[];
  is1904: boolean;
  parse: ParsePart;
}

/** The items that a visitor finds in one XML file of the archive, in batches. A missing part has none. */
type ParsePart = <Item>(part: string, visitor: XmlVisitor<Item>) => AsyncGenerator<Item[]>;

/** Built-in number formats that show a date, those of East Asian locales included. */
const dateFormatIds = /^(1[4-7]|22|2[7-9]|3[014-6]|5[0-8])$/;

export async function readWorkbook(source: string, path: string): Promise<Workbook> {
  const parse = await openArchive(source, path);
  const book = await elementsOf(parse, 'xl/workbook.xml', ['sheet', 'workbookPr']);
  const links = await elementsOf(parse, 'xl/_rels/workbook.xml.rels', ['Relationship']);
  const partOf = (matches: (link: Attributes) => boolean | undefined): string =>
    posix.resolve('/xl', links.Relationship.find(matches)?.Target ?? '').slice(1);
  const partOfType = (type: string): string => partOf(({ Type }) => Type?.endsWith(`/${type}`));

  const strings: string[] = [];
  const stringItems: XmlVisitor<string> = { close: (name, text) => (name === 'si' ? unescapeText(text) : undefined) };
  for await (const batch of parse(partOfType('sharedStrings'), stringItems)) strings.push(...batch);

  const sheets = book.sheet.map((sheet) => {
    const [, id] = Object.entries(sheet).find(([name]) => localName(name) === 'id') ?? [];
    return { name: sheet.name ?? '', isHidden: /hidden/i.test(sheet.state ?? ''), part: partOf(({ Id }) => Id === id) };
  });
  const is1904 = book.workbookPr.some(({ date1904 }) => date1904 === '1' || date1904 === 'true');
  return { sheets, strings, formats: await numberFormats(parse, partOfType('styles')), is1904, parse };
}

async function numberFormats(parse: ParsePart, part: string): Promise<string[]> {
  const custom = new Map<string | undefined, string | undefined>();
  const ids: string[] = [];
  // `cellStyleXfs` has `xf` elements too, but a cell's style counts only those in `cellXfs`.
  let isInCellStyles = false;
  await visit(parse, part, {
    open(name, { numFmtId, formatCode }) {
      if (name === 'numFmt') custom.set(numFmtId, formatCode);
      else if (name === 'cellXfs') isInCellStyles = true;
      else if (name === 'xf' && isInCellStyles) ids.push(numFmtId ?? '0');
    },
    close(name) {
      if (name === 'cellXfs') isInCellStyles = false;
    },
  });
  return ids.map((id) => custom.get(id) ?? (dateFormatIds.test(id) ? 'yyyy-mm-dd' : ''));
}

/** The attributes of each element with one of these names. */
async function elementsOf<Name extends string>(
  parse: ParsePart,
  part: string,
  names: Name[],
): Promise<Record<Name, Attributes[]>> {
  const found = new Map<string, Attributes[]>(names.map((name) => [name, []]));
  await visit(parse, part, { open: (name, attributes) => found.get(name)?.push(attributes) });
  return Object.fromEntries(found) as Record<Name, Attributes[]>;
}

/** Shows a whole part to a visitor that gives no items. */
async function visit(parse: ParsePart, part: string, visitor: XmlVisitor<void>): Promise<void> {
  const batches = parse(part, visitor);
  while (!(await batches.next()).done);
}

async function openArchive(source: string, path: string): Promise<ParsePart> {
  const entries = new Map<string, Entry>();
  const damaged = (cause: unknown): PipelineError =>
    cause instanceof PipelineError
      ? cause
      : new PipelineError(`${source}: the workbook is damaged or cut short (${messageOf(cause)}); save it again`);
  const withZip = (options: Options): Promise<ZipFile> =>
    promisify<string, Options, ZipFile>(yauzl.open)(path, options);

  await withZip({})
    .then((zip) => {
      zip.on('entry', (entry: Entry) => entries.set(entry.fileName, entry));
      return new Promise((resolve, reject) => zip.on('end', resolve).on('error', reject));
    })
    .catch((cause: unknown) => Promise.reject(damaged(cause)));
  if (!entries.has('xl/workbook.xml'))
    throw new PipelineError(`${source}: a zip archive that is no xlsx workbook; unpack it first`);
  // yauzl stops at an entry that outgrows its declared size, so these sizes can be trusted.
  const size = [...entries.values()].reduce((sum, entry) => sum + entry.uncompressedSize, 0);
  if (size > maxWorkbookBytes) {
    throw new PipelineError(
      `${source}: the workbook unpacks to ${inMegabytes(size)}, past the limit of ${inMegabytes(maxWorkbookBytes)}; save it as CSV`,
    );
  }

  return async function* (part, visitor) {
    const entry = entries.get(part);
    if (!entry || entry.uncompressedSize === 0) return;
    const zip = await withZip({ lazyEntries: true, autoClose: false });
    try {
      const stream = await promisify<Entry, NodeJS.ReadableStream>(zip.openReadStream.bind(zip))(entry);
      yield* parseXml(source, stream.setEncoding('utf8') as AsyncIterable<string>, visitor);
    } catch (cause) {
      throw damaged(cause);
    } finally {
      zip.close();
    }
  };
}

// The XML inside an xlsx file, parsed as a stream.

export type Attributes = Record<string, string | undefined>;

/** Is told of each element, by its name without a namespace prefix. */
export interface XmlVisitor<Item> {
  open?(name: string, attributes: Attributes): void;
  /** Returns the item, such as a row, that this element completes. `text` is that of a `v`, `si` or `is`. */
  close?(name: string, text: string): Item | undefined;
}

/** Scripts write control characters and `&nbsp;` into cells. Neither is XML, but the cell is still clear, and is kept. */
const toleratedError = /(disallowed character|undefined entity)\.$/;

const localName = (name: string): string => name.slice(name.indexOf(':') + 1);

/** The visitor's items, a batch for each chunk. The XML of one item may not pass the limit on a record's size. */
async function* parseXml<Item>(
  source: string,
  chunks: AsyncIterable<string>,
  visitor: XmlVisitor<Item>,
): AsyncGenerator<Item[]> {
  const parser = new SaxesParser();
  let items: Item[] = [];
  let text = '';
  let depth = 0;
  let [isInText, isInPhoneticGuide] = [false, false];

  const addText = (more: string): void => {
    if (isInText) text += more;
  };
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.on('error', (error) => {
    if (!toleratedError.test(error.message)) throw error;
  });
  parser.on('opentag', (tag) => {
    if (++depth > maxNestingDepth) throw new Error(`XML nested deeper than the limit of ${maxNestingDepth} levels`);
    const name = localName(tag.name);
    // A string (`si`, `is`) is the `t` of each of its runs, without those that give its pronunciation (`rPh`).
    if (name === 'v' || name === 'si' || name === 'is') text = '';
    else if (name === 'rPh') isInPhoneticGuide = true;
    isInText = name === 'v' || (name === 't' && !isInPhoneticGuide);
    visitor.open?.(name, tag.attributes);
  });
  parser.on('closetag', (tag) => {
    depth--;
    const name = localName(tag.name);
    if (name === 'rPh') isInPhoneticGuide = false;
    isInText = false;
    const item = visitor.close?.(name, text);
    if (item !== undefined) items.push(item);
  });

  let lengthSinceItem = 0;
  for await (const chunk of chunks) {
    // XML turns CRLF into LF. A cell keeps its CR, as it does in CSV, by way of the format's own escape.
    for (const [at, piece] of chunk.split('\r').entries()) {
      if (at > 0) parser.write(isInText ? '_x000D_' : '\r');
      parser.write(piece);
    }
    lengthSinceItem = items.length > 0 ? 0 : lengthSinceItem + chunk.length;
    if (lengthSinceItem > maxRecordBytes)
      throw new PipelineError(`${source}: a row is longer than the limit of ${inMegabytes(maxRecordBytes)}`);
    yield items;
    items = [];
  }
  parser.close();
}

/** In a cell's text, `_x000A_` stands for the character with that code. */
export function unescapeText(text: string): string {
  return text.replace(/_x([\da-f]{4})_/gi, (_escape, code: string) => String.fromCharCode(parseInt(code, 16)));
}
