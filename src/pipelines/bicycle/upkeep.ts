import { recomputeAdvice, reloadAdvice } from '../../steps/recovery.ts';
import type { Checks } from '../pipeline.ts';
import { checkBicycle } from './check.ts';
import { bicycleTable, hourlyTable } from './tables.ts';

export const checks: Checks = {
  agreement: checkBicycle,
  recovery: {
    [bicycleTable.name]: reloadAdvice(bicycleTable),
    [hourlyTable.name]: recomputeAdvice(hourlyTable, 'bicycle --rebuild'),
  },
};
