import { collectionFunctions } from './collections.ts';
import type { SqlFunctions } from './function.ts';
import { jsonFunctions } from './json.ts';
import { numberFunctions } from './numbers.ts';
import { parsingFunctions } from './parsing.ts';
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
