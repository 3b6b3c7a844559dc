import { readdirSync } from 'node:fs';
import type { Sandbox } from './cli.ts';

/** The rows of the files that `fetch` wrote to a folder, oldest file first. */
export function landedRows(lake: Sandbox, folder = 'data/landing'): any[] {
  const names = readdirSync(lake.path(folder)).filter((name) => /^(events|sample)_\d+\.json$/.test(name));
  return names.sort().flatMap((name) =>
    lake
      .read(`${folder}/${name}`)
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  );
}
