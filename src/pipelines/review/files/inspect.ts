import { locateFiles } from '../../../input/locate.ts';
import type { Inspector } from '../../../steps/inspector.ts';
import { type RatingOptions, ratingScaleOption } from '../read/options.ts';
import { reviewSpec } from '../read/specs.ts';
import { identifyReviews } from '../store/clean.ts';
import { differingDuplicates } from './check.ts';
import { defaultJobId, readReviews } from './import.ts';

export const inspector: Inspector = {
  specs: [reviewSpec(defaultJobId)],
  async read(context, paths, options) {
    const { input, rated } = await readReviews(context, await locateFiles(context, paths), options);
    const ids = await identifyReviews(context.engine, input, defaultJobId, 'files');
    const notes = await differingDuplicates(context, input, ids.all, defaultJobId);
    return [{ ...rated, notes: [...rated.notes, ...notes] }];
  },
  flags: () => [ratingScaleOption()],
  flagArguments: ({ ratingScale }: RatingOptions) =>
    ratingScale === undefined ? [] : ['--rating-scale', `${ratingScale}`],
  command: (paths) => ['review', '--from', ...paths],
};
