import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, test } from 'vitest';

const source = new URL('../../src/', import.meta.url);
const files = (readdirSync(source, { recursive: true }) as string[]).filter((file) => file.endsWith('.ts'));

/** Types and `import()` count too. A script that is bundled for the browser, and imported as text, does not. */
const imports = files.flatMap((file) =>
  [...readFileSync(new URL(file, source), 'utf8').matchAll(/(?:from |import\()'(\.[^'?]+\.ts)'/g)].map(
    ([, path]) => [file, posix.join(posix.dirname(file), path!)] as const,
  ),
);

/** What is left after taking away, again and again, each edge that begins or ends at a dead end. */
function inCycles(edges: (readonly [string, string])[]): string[] {
  const [froms, tos] = [0, 1].map((end) => new Set(edges.map((edge) => edge[end])));
  const kept = edges.filter(([from, to]) => from !== to && tos!.has(from) && froms!.has(to));
  return kept.length < edges.length ? inCycles(kept) : [...new Set(kept.map((edge) => edge.join(' > ')))];
}

test('no file imports itself, however indirectly', () => {
  expect(
    inCycles([
      ['a', 'b'],
      ['b', 'a'],
      ['b', 'c'],
    ]),
  ).toEqual(['a > b', 'b > a']);
  expect(inCycles(imports)).toEqual([]);
});

test("no folder of K-POP's imports itself through another", () => {
  const folderOf = (file: string) => /^pipelines\/kpop\/([^/]+)/.exec(file)?.[1];
  const inside = imports.filter((edge) => edge.every(folderOf));
  expect(inCycles(inside.map(([from, to]) => [folderOf(from)!, folderOf(to)!]))).toEqual([]);
});
