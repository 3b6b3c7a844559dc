import type { Table } from '../../../lake/schema.ts';

/** One row for each model or baseline that a training run tried. `params`, `metrics` and `table_versions` are JSON. */
export const runsTable: Table = {
  name: 'runs',
  path: 'data/runs',
  columns: {
    run_id: 'string',
    started_at: 'timestamp',
    as_of: 'date',
    target: 'string',
    model: 'string',
    selected: 'boolean',
    accuracy: 'double',
    f1: 'double',
    params: 'string',
    metrics: 'string',
    table_versions: 'string',
    model_path: 'string',
  },
};
