import type { Car, Model } from './catalogue.ts';
import { type Description, inProduction } from './description.ts';
import { findKey, findMistyped, keyOf, type Letters, without } from './spelling.ts';

/** What settled the generation; `model` when the name alone did, or when nothing did. */
export type Evidence = 'code' | 'alias' | 'year' | 'model';

/** A kind of evidence, and the cars that fit it. */
type Clue = [Evidence, (cars: readonly Car[]) => Car[]];

/** Reused from one generation to the next, so they count for less than years. */
const marketingPrefixes = ['디 올 뉴', '올 뉴', '더 뉴', '뉴', '더', '신형', '구형'].map(keyOf);
const ordinals = [...'123456789'].map((digit) => keyOf(`${digit}세대`));

/** The keys that stand in the text. Longer ones claim their letters first: 디 올 뉴 is not also 뉴. */
function keysIn(letters: Letters, keys: readonly string[]): string[] {
  const found: string[] = [];
  let rest = letters;
  for (const key of [...new Set(keys)].sort((a, b) => b.length - a.length)) {
    const span = findKey(rest, key, true) ?? (marketingPrefixes.includes(key) ? undefined : findMistyped(rest, key));
    if (!span) continue;
    found.push(key);
    rest = without(rest, span);
  }
  return found;
}

/** Strongest first: a code, a nickname, the years, a marketing prefix. */
function cluesIn(letters: Letters, { cars }: Model, { years }: Description): Clue[] {
  const codes = keysIn(
    letters,
    cars.flatMap((car) => car.codes),
  );
  const words = keysIn(letters, [...cars.flatMap((car) => car.hints), ...marketingPrefixes, ...ordinals]);
  const hinted = (marketing: boolean) => (pool: readonly Car[]) =>
    pool.filter((car) => car.hints.some((key) => words.includes(key) && marketingPrefixes.includes(key) === marketing));
  return [
    ['code', (pool) => pool.filter((car) => car.codes.some((code) => codes.includes(code)))],
    ['alias', hinted(false)],
    ['year', (pool) => (years ? inProduction(pool, years) : [])],
    ['alias', hinted(true)],
  ];
}

/** The cars of the variant asked for, unless that generation had none: an LF taxi takes the LF's parts. */
function poolOf({ cars }: Model, { variant }: Description, clues: Clue[]): Car[] {
  const ordinary = cars.filter((car) => car.variant === undefined);
  const asked = cars.filter((car) => car.variant === variant);
  // The last clue, a marketing prefix, is too weak to overrule the variant.
  const strongest = clues.slice(0, -1).find(([, narrow]) => narrow([...asked, ...ordinary]).length > 0)?.[1];
  if (strongest) return strongest(asked).length > 0 ? asked : ordinary;
  const coded = clues[0]![1](cars);
  return [coded, asked, ordinary].find((pool) => pool.length > 0) ?? cars;
}

/** Whether the text itself tells one of the model's generations, by a code or a nickname. */
export function namesGeneration({ cars }: Model, letters: Letters): boolean {
  return cars.some(({ codes, hints }) => [...codes, ...hints].some((key) => findKey(letters, key)));
}

/** Narrows a model to one car by the strongest clues in the letters around its name, or gives the bare model. */
export function pickGeneration(
  model: Model,
  letters: Letters,
  description: Description,
): { name: string; evidence: Evidence } {
  const clues = cluesIn(letters, model, description);
  let cars = poolOf(model, description, clues);
  let evidence: Evidence = 'model';
  for (const [kind, narrow] of clues) {
    const fitting = narrow(cars);
    if (fitting.length === 0) continue;
    if (evidence === 'model' || fitting.length < cars.length) evidence = kind;
    cars = fitting;
  }
  if (evidence === 'model' && !description.years && cars.length > 1) cars = cars.filter((car) => !car.prefixed);
  const [first] = cars;
  if (first && cars.length === 1) return { name: first.name, evidence };
  return {
    name: first && cars.every((car) => car.title === first.title) ? first.title : model.name,
    evidence: 'model',
  };
}
