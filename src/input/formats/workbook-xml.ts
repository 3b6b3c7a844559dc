// The XML inside an xlsx file, parsed as a stream.
import { SaxesParser } from 'saxes';
import { PipelineError } from '../../runtime/errors.ts';
import { inMegabytes, maxNestingDepth, maxRecordBytes } from '../limits.ts';

export type Attributes = Record<string, string | undefined>;

/** Is told of each element, by its name without a namespace prefix. */
export interface XmlVisitor<Item> {
  open?(name: string, attributes: Attributes): void;
  /** Returns the item, such as a row, that this element completes. `text` is that of a `v`, `si` or `is`. */
  close?(name: string, text: string): Item | undefined;
}

/** Scripts write control characters and `&nbsp;` into cells. Neither is XML, but the cell is still clear, and is kept. */
const toleratedError = /(disallowed character|undefined entity)\.$/;

export const localName = (name: string): string => name.slice(name.indexOf(':') + 1);

/** The visitor's items, a batch for each chunk. The XML of one item may not pass the limit on a record's size. */
export async function* parseXml<Item>(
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
