import type { Table } from '../../../lake/schema.ts';

/**
 * One row per day of a `run` and act, where `video_id` is null, and one for each of that day's busiest videos. Views are
 * those of the `horizon_days` days after `as_of`. The `last_` columns are the simple rules' forecasts of the same.
 */
export const forecastsTable: Table = {
  name: 'forecasts',
  path: 'data/forecasts',
  columns: {
    as_of: 'date',
    horizon_days: 'integer',
    artist: 'string',
    video_id: 'string',
    expected_views: 'long',
    low: 'long',
    high: 'long',
    top_five_chance: 'double',
    comeback_due: 'boolean',
    breakout: 'boolean',
    usual_views: 'double',
    last_1d: 'double',
    last_3d: 'double',
    last_7d: 'double',
    is_chart: 'boolean',
    model: 'string',
    run_id: 'string',
  },
  exportOrder: 'as_of, video_id IS NOT NULL, expected_views DESC NULLS LAST, artist, video_id',
};

// A file of its own, so that `run` can forecast without loading the learners.

/** How many days ahead to forecast, when neither --horizon nor a saved model says. */
export const defaultHorizonDays = 7;
