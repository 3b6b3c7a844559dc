import { posix } from 'node:path';
import { promisify } from 'node:util';
import { decodeXML } from 'entities';
import yauzl, { type Entry, type Options, type ZipFile } from 'yauzl';
import { messageOf, PipelineError } from '../../runtime/errors.ts';
import { inMegabytes, maxWorkbookBytes, maxRecordBytes } from '../limits.ts';

/** The parts of an xlsx file (ECMA-376, part 1) that hold values. */
export interface Workbook {
  sheets: { name: string; isHidden: boolean; part: string }[];
  strings: string[];
  /** The number format of each cell style. */
  formats: string[];
  is1904: boolean;
  /** The XML of a part, in pieces that each end with a closing `tag`. */
  pieces(part: string, tag: string): AsyncGenerator<string>;
}

/** Built-in number formats that show a date, those of East Asian locales included. */
const dateFormatIds = /^(1[4-7]|22|2[7-9]|3[014-6]|5[0-8])$/;

export async function readWorkbook(source: string, path: string): Promise<Workbook> {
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

  async function* pieces(part: string, tag: string): AsyncGenerator<string> {
    const entry = entries.get(part);
    if (!entry) return;
    const zip = await withZip({ lazyEntries: true, autoClose: false });
    try {
      const stream = await promisify<Entry, NodeJS.ReadableStream>(zip.openReadStream.bind(zip))(entry);
      const lastClose = new RegExp(`^[^]*</(?:\\w+:)?${tag}>`);
      let rest = '';
      for await (const chunk of stream.setEncoding('utf8') as AsyncIterable<string>) {
        const end = lastClose.exec(chunk)?.[0].length ?? 0;
        if (end > 0) yield rest + chunk.slice(0, end);
        rest = end > 0 ? chunk.slice(end) : rest + chunk;
        if (rest.length > maxRecordBytes) {
          throw new PipelineError(`${source}: a row is longer than the limit of ${inMegabytes(maxRecordBytes)}`);
        }
      }
      yield rest;
    } catch (cause) {
      throw damaged(cause);
    } finally {
      zip.close();
    }
  }
  async function whole(part: string): Promise<string> {
    let xml = '';
    for await (const piece of pieces(part, 'none')) xml += piece;
    return xml;
  }

  const book = await whole('xl/workbook.xml');
  const links = [...elements(await whole('xl/_rels/workbook.xml.rels'), 'Relationship')];
  const partOf = (key: string, test: (value: string) => boolean): string => {
    const target = attribute(
      links.find((link) => test(attribute(link.attributes, key) ?? ''))?.attributes ?? '',
      'Target',
    );
    return posix.resolve('/xl', target ?? '').slice(1);
  };
  const strings: string[] = [];
  for await (const piece of pieces(
    partOf('Type', (type) => type.endsWith('/sharedStrings')),
    'si',
  )) {
    for (const { content } of elements(piece, 'si')) strings.push(textIn(content));
  }
  const sheets = [...elements(book, 'sheet')].map(({ attributes }) => ({
    name: attribute(attributes, 'name') ?? '',
    isHidden: /hidden/i.test(attribute(attributes, 'state') ?? ''),
    part: partOf('Id', (id) => id === attribute(attributes, 'id')),
  }));
  const formats = numberFormats(await whole(partOf('Type', (type) => type.endsWith('/styles'))));
  return { sheets, strings, formats, is1904: /date1904=["'](1|true)/.test(book), pieces };
}

function numberFormats(styles: string): string[] {
  const custom = new Map(
    [...elements(styles, 'numFmt')].map((it) => [
      attribute(it.attributes, 'numFmtId'),
      attribute(it.attributes, 'formatCode'),
    ]),
  );
  const [cellStyles] = elements(styles, 'cellXfs');
  return [...elements(cellStyles?.content ?? '', 'xf')].map(({ attributes }) => {
    const id = attribute(attributes, 'numFmtId') ?? '0';
    return custom.get(id) ?? (dateFormatIds.test(id) ? 'yyyy-mm-dd' : '');
  });
}

const openers = new Map<string, RegExp>();

/** The elements of one name, in any namespace. None of those that we read can hold another of its own name. */
export function* elements(xml: string, tag: string): Generator<{ attributes: string; content: string }> {
  const opener = openers.get(tag) ?? new RegExp(`<((?:\\w+:)?${tag})(?=[\\s/>])((?:"[^"<]*"|[^<>"])*)>`, 'g');
  openers.set(tag, opener);
  for (let from = 0; ;) {
    opener.lastIndex = from;
    const found = opener.exec(xml);
    if (!found) return;
    const [opening, name, attributes = ''] = found;
    const start = found.index + opening.length;
    from = attributes.endsWith('/') ? start : xml.indexOf(`</${name}>`, start);
    if (from < 0) return;
    yield { attributes, content: xml.slice(start, from) };
  }
}

const attributePatterns = new Map<string, RegExp>();

export function attribute(attributes: string, name: string): string | undefined {
  const pattern = attributePatterns.get(name) ?? new RegExp(`[\\s:]${name}=(?:"([^"]*)"|'([^']*)')`);
  attributePatterns.set(name, pattern);
  const found = pattern.exec(attributes);
  return found ? decodeXML(found[1] ?? found[2] ?? '') : undefined;
}

/** The text of a string item: its runs, without their phonetic guides. */
export function textIn(item: string): string {
  const [spoken = ''] = item.split(/<(?:\w+:)?rPh\b/, 1);
  return cellText([...elements(spoken, 't')].map(({ content }) => content).join(''));
}

export function cellText(xml: string): string {
  return decodeXML(xml).replace(/_x([\da-f]{4})_/gi, (_escape, code: string) =>
    String.fromCharCode(parseInt(code, 16)),
  );
}
