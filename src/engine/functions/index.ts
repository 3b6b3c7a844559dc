import { collectionFunctions, jsonFunctions } from './collections.ts';
import type { SqlFunctions } from './function.ts';
import { numberFunctions, parsingFunctions } from './numbers.ts';
import { textFunctions } from './text.ts';
import { timeFunctions } from './time.ts';

export const functions: SqlFunctions = {
  ...collectionFunctions,
  ...jsonFunctions,
  ...numberFunctions,
  ...parsingFunctions,
  ...textFunctions,
  ...timeFunctions,
};
