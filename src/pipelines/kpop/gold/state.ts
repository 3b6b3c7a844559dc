import { type Snapshot, stateOf } from '../../../lake/snapshot.ts';
import { dailyState } from '../silver/state.ts';
import type { Tracking } from './chart-lake.ts';
import type { FeatureRules } from './features.ts';

export interface GoldState extends FeatureRules {
  asOf: string;
  /** See `silverMark`. */
  silver: string;
  /** Absent in format 1. */
  tracking?: Tracking;
}

/** Undefined while gold is as of no day. */
export function goldState(gold: Snapshot): GoldState | undefined {
  const state = stateOf<GoldState>(gold);
  return state?.asOf ? state : undefined;
}

/** Changes whenever the rows of any silver table do, and not when they are only compacted. */
export function silverMark(daily: Snapshot): string {
  const state = dailyState(daily);
  return `${state?.revision}${state?.windows.hasDropped ? ' without late rows' : ''}`;
}
