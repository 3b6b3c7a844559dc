import { locateFiles } from '../../input/locate.ts';
import type { Inspector } from '../inspector.ts';
import { differingDuplicates } from './check-import.ts';
import { defaultJobId, readReviews } from './files.ts';
import { reviewSpec } from './specs.ts';

export const inspector: Inspector = {
  specs: [reviewSpec(defaultJobId)],
  async read(context, paths, options) {
    const { rated } = await readReviews(context, await locateFiles(context, paths), options);
    return [{ ...rated, notes: [...rated.notes, ...(await differingDuplicates(context, rated, defaultJobId))] }];
  },
  command: (paths) => ['review', '--from', ...paths],
};
