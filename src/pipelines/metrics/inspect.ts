import { dirname } from 'node:path';
import type { Inspector } from '../../steps/inspector.ts';
import { readTables, specOf, tableOf } from './files.ts';
import { sourceTables } from './tables.ts';

/** The import takes a folder, so a table's file stands for the folder that it is in. */
function folderOf([path = '.']: string[]): string {
  return /\.\w+$/.test(path) && tableOf(path.slice(dirname(path).length)) ? dirname(path) : path;
}

export const inspector: Inspector = {
  specs: sourceTables.map((table) => specOf(table, false)),
  async read(context, paths, options) {
    const tables = await readTables(context, folderOf(paths), { pointInTime: false, filters: {} }, options);
    return Object.values(tables).map(({ input }) => input);
  },
  command: (paths) => ['metrics', '--from', folderOf(paths)],
};
