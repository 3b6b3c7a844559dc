import type { Model } from './catalogue.ts';
import { describe, type Description } from './description.ts';
import { type Evidence, namesGeneration, pickGeneration } from './generation.ts';
import { findOtherMaker, isSharedCode, namesLookalike } from './other-makers.ts';
import {
  findKey,
  findMistyped,
  keyOf,
  type Letters,
  lettersOf,
  plainText,
  sequenceRatio,
  similarity,
  type Span,
  without,
  wordsOf,
} from './spelling.ts';

export interface Match {
  /** A name from the catalogue, a bare model, `all` or `unknown`. */
  carType: string;
  method: 'all' | 'exact' | Evidence | 'fuzzy' | 'keyword' | 'unknown';
  /** 1 where a rule decided; otherwise the best similarity to a name in the catalogue. */
  score: number;
}

export interface Matcher {
  match(spelling: string): Match;
  /** Whether a model's name stands in the text as a word. */
  namesModel(text: string): boolean;
  /** For `XM` after `쏘렌토 UM`: the model to put before a code that alone could be another maker's car. */
  modelBefore(text: string, previous: string): string | undefined;
}

export const allCars = 'all';
export const unknownCar = 'unknown';

const minFuzzyScore = 0.55;
/** Longer text is prose: it could not reach `minFuzzyScore`, and would be slow to compare. */
const maxFuzzyLength = 80;
/** Also the make of the G80 and others, so it is the model only where no other is named. */
const genesis = keyOf('제네시스');
const makes = /현대(?:자동차|차)?|기아(?:자동차|차)?|hyundai|kia/g;

/** Whether a spelling means that the part fits every car. */
export function meansAllCars(spelling: string): boolean {
  const words = wordsOf(
    spelling
      .toLowerCase()
      .replace(makes, '')
      .replace(/(?<=\S ?)\([^()]*\)/g, ''),
  ).join('');
  return (
    /^(?:(?:전차종|전차량|전체차종|모든차종|모든차량|전모델)(?:공용|공통|적용|호환|가능|사용)*|전체|공용|공통|범용|all)$/.test(
      words,
    ) && findOtherMaker(lettersOf(plainText(spelling))) === undefined
  );
}

/** The model named first; of names that start together, the longest. */
function findModel(models: readonly Model[], find: (key: string) => Span | undefined): [Model, Span] | undefined {
  const found = models.flatMap((model) =>
    model.keys.flatMap((key): [Model, Span][] => {
      const span = find(key);
      return span ? [[model, span]] : [];
    }),
  );
  const isMake = (model: Model): number => Number(model.keys[0] === genesis);
  return found.sort(([m, a], [n, b]) => isMake(m) - isMake(n) || a.start - b.start || b.end - a.end)[0];
}

/** For `AD` in `아반떼 MD/AD`: a spelling that is one code, which only one model uses and no other maker does. */
function modelOfCode(models: readonly Model[], { name }: Description): Model | undefined {
  const code = keyOf(name.replace(makes, ''));
  if ((isSharedCode(code) || /mx-5/.test(name)) && name.search(makes) < 0) return undefined;
  const owners = models.filter(({ cars }) => cars.some((car) => car.codes.includes(code)));
  return owners.length === 1 ? owners[0] : owners.find((model) => model.keys[0] === genesis);
}

/**
 * A model's name at the start of a longer word, as in 카니발리무진. Further in, it needs a generation beside it, or else
 * 콰트로포르테 would be a 포르테.
 */
function findInsideWord(models: readonly Model[], letters: Letters): [Model, Span] | undefined {
  const found = findModel(models, (key) => findKey(letters, key, true));
  if (!found) return undefined;
  const [model, span] = found;
  return letters.breaks.has(span.start) || namesGeneration(model, without(letters, span)) ? found : undefined;
}

/** A score alone is no evidence: short names that share two syllables score well. One letter in four may be wrong. */
function findNearSpelling({ keys }: Model, letters: Letters): Span | undefined {
  return keys.map((key) => findMistyped(letters, key, Math.floor(key.normalize('NFD').length / 4))).find(Boolean);
}

function closestModel(models: readonly Model[], { text, name }: Description): { model?: Model; score: number } {
  if (text.length > maxFuzzyLength) return { score: 0 };
  const key = keyOf(name.replace('그랜드', ''));
  if (key.length < 3) return { score: 0 };
  const spelling = text.replace(makes, ' ');
  let best: { model?: Model; score: number } = { score: 0 };
  for (const model of models) {
    // Sharing 하이브리드 or a code is not enough: the model's own name must be half there.
    if (sequenceRatio(key, model.keys[0]!) < 0.4) continue;
    const names = [...model.cars.map((car) => car.name), ...(model.name.length > 3 ? [model.name] : [])];
    const score = Math.max(...names.map((candidate) => similarity(spelling, candidate)));
    if (score > best.score) best = { model, score };
  }
  return best;
}

/**
 * Rules come first, because similarity gives 아반떼 whichever generation has the shortest name. Similarity and keywords
 * only ever choose the model: the generation always needs evidence.
 */
export function createMatcher(models: readonly Model[]): Matcher {
  const exactNames = new Map(models.flatMap(({ cars }) => cars.map(({ name }) => [keyOf(name), name] as const)));

  function match(spelling: string): Match {
    if (spelling.trim() === '' || meansAllCars(spelling)) return { carType: allCars, method: 'all', score: 1 };
    const exact = exactNames.get(keyOf(spelling));
    if (exact) return { carType: exact, method: 'exact', score: 1 };

    const description = describe(spelling);
    const letters = lettersOf(description.name);
    const pick = (model: Model, span?: Span): ReturnType<typeof pickGeneration> => {
      // An alias such as 제네시스 RG3 or ix35 also tells the generation, and must stay readable.
      const written = span ? letters.text.slice(span.start, span.end) : '';
      const tellsGeneration = /[가-힣][a-z]/.test(written) || model.cars.some(({ hints }) => hints.includes(written));
      return pickGeneration(model, span && !tellsGeneration ? without(letters, span) : letters, description);
    };

    const [named, span] = findModel(models, (key) => findKey(letters, key)) ?? [modelOfCode(models, description)];
    const otherMakerAt = findOtherMaker(letters) ?? Infinity;
    // 뷰익 리갈 and BMW G80 are not ours, but a model that the user added may be any maker's.
    if (named && (named.isUserDefined || otherMakerAt >= (span?.start ?? 0))) {
      const { name, evidence } = pick(named, span);
      return { carType: name, method: evidence, score: 1 };
    }

    const isForeign = otherMakerAt < Infinity || namesLookalike(letters);
    const candidates = isForeign ? models.filter(({ isUserDefined }) => isUserDefined) : models;
    const similar = closestModel(candidates, description);
    const score = Math.round(similar.score * 1e4) / 1e4;
    const keyword = findInsideWord(candidates, letters) ?? findModel(candidates, (key) => findMistyped(letters, key));
    if (similar.model && similar.score >= minFuzzyScore && (!keyword || keyword[0] === similar.model)) {
      const near = keyword?.[1] ?? findNearSpelling(similar.model, letters);
      if (near) return { carType: pick(similar.model, near).name, method: 'fuzzy', score };
    }
    if (keyword) return { carType: pick(...keyword).name, method: 'keyword', score };
    return { carType: unknownCar, method: 'unknown', score };
  }

  function namesModel(text: string): boolean {
    const letters = lettersOf(describe(text).name);
    return findModel(models, (key) => findKey(letters, key)) !== undefined;
  }

  function modelBefore(text: string, previous: string): string | undefined {
    const code = keyOf(describe(text).name);
    if (!isSharedCode(code)) return undefined;
    const letters = lettersOf(describe(previous).name);
    const [model] = findModel(models, (key) => findKey(letters, key)) ?? [];
    return model?.cars.some(({ codes }) => codes.includes(code)) ? model.name : undefined;
  }

  return { match, namesModel, modelBefore };
}
