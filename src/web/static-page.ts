// Runs the pages' own code without a browser, for files that must need no script.
import { compileFunction } from 'node:vm';
import { parseHTML } from 'linkedom';
import type { Language } from '../runtime/language.ts';

/** What a page that is drawn into a file knows of its surroundings. */
export interface Place {
  /** The path and filters that it has in the dashboard. */
  address: string;
  /** The relative URL of another address's file, if there is one. */
  hrefTo(address: string): string | undefined;
  /** Puts a table's CSV beside the page, and gives its relative URL. */
  attach?(table: string, csv: string): string;
  /** A file has no "Show all", so its tables may show more rows than they do at first in the dashboard. */
  rowsShown?: number;
}

/** `script` is a browser bundle that ends by calling `handOver`. A context of its own would make every global slow. */
export function loadScript<Exports>(script: string, language: Language): Exports {
  const { document } = parseHTML(`<html lang="${language}"></html>`);
  let exported: Exports | undefined;
  compileFunction(script, ['document', 'handOver'])(document, (value: Exports) => (exported = value));
  return exported!;
}
