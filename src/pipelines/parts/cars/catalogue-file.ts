import { isUtf8 } from 'node:buffer';
import { readFile } from 'node:fs/promises';
import type { Context } from '../../../engine/context.ts';
import { markedEncoding } from '../../../input/encoding.ts';
import { locateFiles } from '../../../input/locate.ts';
import type { InputFile } from '../../../input/spec.ts';
import { PipelineError } from '../../../runtime/errors.ts';
import { buildCatalogue, parseEntries, type Entry, type Model } from './catalogue.ts';

/** A JSON array of names, or of objects such as `{"name": …, "aliases": […]}`, as the lines that say the same. */
function linesOfJson(text: string): string | undefined {
  try {
    const items: unknown = JSON.parse(text);
    if (!Array.isArray(items)) return undefined;
    return items
      .map((item) => (item?.name ? [item.name, item.years ?? [], item.aliases ?? []].flat().join(',') : item))
      .join('\n');
  } catch {
    return undefined;
  }
}

async function readEntries({ source, path }: InputFile): Promise<Entry[]> {
  const bytes = await readFile(path);
  const { default: iconv } = await import('iconv-lite');
  const text = iconv.decode(bytes, markedEncoding(bytes) ?? (isUtf8(bytes) ? 'utf8' : 'cp949'));
  const lines = /^\s*[[{]/.test(text) ? linesOfJson(text) : text;
  const entries = lines === undefined || /[\0\ufffd]|\[object Object\]/.test(lines) ? [] : parseEntries(lines);
  if (entries.length > 0) return entries;
  throw new PipelineError(`${source} is no list of cars. Write one a line, such as: 티볼리(X100), 2015-2019`);
}

/** The built-in catalogue, extended by the file that --car-types names. */
export async function loadCatalogue(context: Context, carTypes?: string): Promise<Model[]> {
  const files = carTypes === undefined ? [] : await locateFiles({ ...context, engine: context.local }, [carTypes]);
  return buildCatalogue((await Promise.all(files.map(readEntries))).flat());
}
