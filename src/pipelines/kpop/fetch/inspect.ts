import type { Inspector } from '../../../steps/inspector.ts';
import { importSpec, readSightings } from './import.ts';
import { videoFileOptions } from './file-flags.ts';
import type { ImportOptions } from './options.ts';

export const inspector: Inspector = {
  specs: [importSpec({})],
  read: async (context, paths, options) => [await readSightings(context, paths, options)],
  flags: videoFileOptions,
  flagArguments: ({ fetchedAt, counts }: ImportOptions) => [
    ...(fetchedAt === undefined ? [] : ['--fetched-at', new Date(fetchedAt).toISOString()]),
    ...(counts === undefined ? [] : ['--counts', counts]),
  ],
  command: (paths) => ['run', '--from', ...paths],
};
