import { type Snapshot, stateOf } from '../../../lake/snapshot.ts';
import { dailyState } from '../silver/state.ts';
import type { FeatureRules } from './features.ts';

export interface GoldState extends FeatureRules {
  asOf: string;
  /** See `silverMark`. */
  silver: string;
}

export const goldState = (gold: Snapshot): GoldState | undefined => stateOf<GoldState>(gold);

/** Changes whenever the rows of any silver table do, and not when they are only compacted. */
export function silverMark(daily: Snapshot): string {
  const state = dailyState(daily);
  return `${state?.revision}${state?.windows.hasDropped ? ' without late rows' : ''}`;
}
