import type { Inspector } from '../../../steps/inspector.ts';
import { importSpec, readSightings } from './import.ts';

export const inspector: Inspector = {
  specs: [importSpec({})],
  read: async (context, paths, options) => [await readSightings(context, paths, options)],
  command: (paths) => ['run', '--from', ...paths],
};
