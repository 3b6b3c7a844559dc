import { locateFiles } from '../../input/locate.ts';
import type { Inspector } from '../../steps/inspector.ts';
import { differingDuplicates } from './check-import.ts';
import { defaultJobId, readReviews } from './files.ts';
import { reviewSpec } from './specs.ts';
import { identifyReviews } from './store.ts';
import { ratingScaleOption } from '../../terminal/input-options.ts';
import type { RatingOptions } from './rating-scale.ts';

export const inspector: Inspector = {
  specs: [reviewSpec(defaultJobId)],
  async read(context, paths, options) {
    const { input, rated } = await readReviews(context, await locateFiles(context, paths), options);
    await identifyReviews(context, input, { jobId: defaultJobId }, 'files');
    return [{ ...rated, notes: [...rated.notes, ...(await differingDuplicates(context, input, defaultJobId))] }];
  },
  flags: () => [ratingScaleOption()],
  flagArguments: ({ ratingScale }: RatingOptions) =>
    ratingScale === undefined ? [] : ['--rating-scale', `${ratingScale}`],
  command: (paths) => ['review', '--from', ...paths],
};
