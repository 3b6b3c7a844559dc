import { posix } from 'node:path';
import { promisify } from 'node:util';
import yauzl, { type Entry, type Options, type ZipFile } from 'yauzl';
import { messageOf, PipelineError } from '../../runtime/errors.ts';
import { inMegabytes, maxWorkbookBytes } from '../limits.ts';
import { type Attributes, localName, parseXml, unescapeText, type XmlVisitor } from './workbook-xml.ts';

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
