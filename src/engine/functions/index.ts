import { collectionFunctions } from './collections.ts';
import { documentFunctions } from './documents.ts';
import type { SqlFunctions } from './function.ts';
import { numberFunctions } from './numbers.ts';
import { parsingFunctions } from './parsing.ts';
import { textFunctions } from './text.ts';
import { timeFunctions } from './time.ts';

export const functions: SqlFunctions = {
  ...collectionFunctions,
  ...documentFunctions,
  ...numberFunctions,
  ...parsingFunctions,
  ...textFunctions,
  ...timeFunctions,
};
