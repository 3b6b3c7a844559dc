// Node module hooks that let the benchmarks import source files which import .sql and ?raw assets.
import { readFile } from 'node:fs/promises';

/** @type {import('node:module').LoadHook} */
export async function load(url, context, nextLoad) {
  const { pathname, searchParams } = new URL(url);
  if (!pathname.endsWith('.sql') && !searchParams.has('raw')) return nextLoad(url, context);
  const text = await readFile(new URL(url.replace(/\?.*/, '')), 'utf8');
  return { format: 'module', source: `export default ${JSON.stringify(text)};`, shortCircuit: true };
}
