import { locateFiles } from '../../input/locate.ts';
import type { Inspector } from '../../steps/inspector.ts';
import { differingDuplicates } from './check-import.ts';
import { defaultJobId, readReviews } from './files.ts';
import { reviewSpec } from './specs.ts';
import { identifyReviews } from './store.ts';

export const inspector: Inspector = {
  specs: [reviewSpec(defaultJobId)],
  async read(context, paths, options) {
    const { input, rated } = await readReviews(context, await locateFiles(context, paths), options);
    await identifyReviews(context, input, { jobId: defaultJobId }, 'files');
    return [{ ...rated, notes: [...rated.notes, ...(await differingDuplicates(context, input, defaultJobId))] }];
  },
  command: (paths) => ['review', '--from', ...paths],
};
