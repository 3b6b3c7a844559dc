import { isUtf8 } from 'node:buffer';
import { readFile } from 'node:fs/promises';
import type { Context } from '../../../engine/context.ts';
import { markedEncoding } from '../../../input/formats/encoding.ts';
import { locateFiles } from '../../../input/locate.ts';
import type { InputFile } from '../../../input/spec.ts';
import { PipelineError } from '../../../runtime/errors.ts';
import builtInCars from './catalogue.txt?raw';
import { type Variant, variantOf, withoutVariant, type Years } from './description.ts';
import { keyOf } from './spelling.ts';

/** One line of a catalogue file. */
export interface Entry {
  name: string;
  years?: Years;
  aliases: string[];
}

export interface Car {
  /** `쏘나타 하이브리드(LF HEV)` */
  name: string;
  /** `쏘나타 하이브리드` */
  title: string;
  /** The key of `LF`; empty for a model without generations. */
  generation: string;
  variant?: Variant;
  years?: Years;
  /** Keys of its generation codes, and of the other words that tell its generation. */
  codes: string[];
  hints: string[];
  /** Sold as 그랜드 … or 뉴 …, so the model's name alone means another generation. */
  prefixed: boolean;
}

export interface Model {
  name: string;
  /** Keys of its spellings. */
  keys: string[];
  cars: Car[];
  /** Added by --car-types, and so perhaps another maker's. */
  isUserDefined: boolean;
}

const yearsField = /^(\d{4})\s*(?:([-~])\s*(\d{4})?)?$/;

/** Reads lines of `name, years, alias, …`, of which only the name is needed. */
export function parseEntries(text: string): Entry[] {
  return text.split(/\r\n?|\n/).flatMap((line) => {
    const [name, ...fields] = line
      .normalize('NFC')
      .split(/[,;|\t](?![^()]*\))/)
      .map((field) => field.replace(/^[\s"]+|[\s"]+$/g, ''))
      .filter(Boolean);
    if (!name || /^#|^(name|car[ _]?types?|canonical\w*|차종명?)$/i.test(name) || keyOf(name) === '') return [];
    const [first, last] = fields.map((field) => yearsField.exec(field)).filter((match) => match !== null);
    const years = first && { from: Number(first[1]), to: Number(first[3] ?? last?.[1] ?? Infinity) };
    return [{ name, years, aliases: fields.filter((field) => !yearsField.test(field)) }];
  });
}

/** Takes `그랜드 스타렉스(TQ)` or `포터Ⅱ 일렉트릭(HR EV)` apart into its model and what sets it off within the model. */
function carOf({ name, years, aliases }: Entry): { model: string; car: Car } {
  const [, title = name, code = ''] = /^(.+?)\s*\(([^()]+)\)$/.exec(name) ?? [];
  const generation = code.trim().split(' ')[0]!;
  const words = withoutVariant(title).trim().split(/\s+/);
  const plain = words.filter((word, at) => at === 0 || word !== generation).join(' ') || title;
  const [, prefix, model = plain, numeral] = /^(?:(그랜드|뉴) )?(.+?)([ⅡⅢ])?$/.exec(plain) ?? [];
  const isCode = (alias: string): boolean => /^[A-Z][A-Z\d]+$/.test(alias);
  const keys = (texts: (string | undefined)[]): string[] => texts.map((text) => keyOf(text ?? '')).filter(Boolean);
  return {
    model,
    car: {
      name,
      title,
      generation: keyOf(generation),
      variant: variantOf(title),
      years,
      codes: keys([generation, ...aliases.filter(isCode)]),
      hints: keys([prefix, numeral, ...aliases.filter((alias) => !isCode(alias))]),
      prefixed: prefix !== undefined,
    },
  };
}

/** A later line for the same generation and variant renames the car, and adds to what is known of it. */
function addCar(cars: Car[], car: Car): void {
  const known = cars.find(({ generation, variant }) => generation === car.generation && variant === car.variant);
  if (!known) {
    cars.push(car);
    return;
  }
  const merged = { codes: [...known.codes, ...car.codes], hints: [...known.hints, ...car.hints] };
  Object.assign(known, car, merged, { years: car.years ?? known.years });
}

/** A generation that was still being built ends where a newer one begins. */
function lastYearOf({ from, to }: Years, car: Car, cars: readonly Car[]): number {
  if (to !== Infinity) return to;
  const starts = cars.flatMap(({ variant, years }) => (variant === car.variant && years ? [years.from] : []));
  return Math.min(...starts.filter((start) => start > from));
}

/** The built-in models, extended by the user's entries. */
export function buildCatalogue(extra: readonly Entry[] = []): Model[] {
  const models = new Map<string, Model>();
  for (const entry of [...parseEntries(builtInCars), ...extra]) {
    const { model: name, car } = carOf(entry);
    const key = keyOf(name);
    const model = models.get(key) ?? { name, keys: [key], cars: [], isUserDefined: extra.includes(entry) };
    models.set(key, model);
    if (car.generation === '' && car.variant === undefined)
      model.keys.push(...entry.aliases.map(keyOf).filter(Boolean));
    else addCar(model.cars, car);
  }
  for (const { name, cars } of models.values()) {
    if (cars.length === 0) cars.push({ name, title: name, generation: '', codes: [], hints: [], prefixed: false });
    for (const car of cars) car.years &&= { ...car.years, to: lastYearOf(car.years, car, cars) };
    // A hybrid goes by the nicknames of its generation.
    for (const car of cars.filter(({ variant }) => variant !== undefined)) {
      const base = cars.find(({ generation, variant }) => variant === undefined && car.codes.includes(generation));
      car.hints.push(...(base?.hints ?? []));
    }
  }
  return [...models.values()];
}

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
