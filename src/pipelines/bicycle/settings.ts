// The two settings that every row of a lake shares. They are kept in the state of `bicycle`.
import { type Snapshot, stateOf } from '../../lake/snapshot.ts';
import { usageError } from '../../runtime/errors.ts';
import { minuteMs } from '../../runtime/time.ts';
import { seoul } from './clock.ts';

export interface Settings {
  timeZone: string;
  maxGapMs: number;
}

export interface State {
  timeZone?: string;
  /** The last imports that gave --max-gap, oldest first, so that undoing one brings back the value before it. */
  gaps?: { importId: string | null; maxGapMs: number }[];
}

const defaultMaxGapMs = 10 * minuteMs;
const maxGapsKept = 20;

export const stateIn = (snapshot: Snapshot): State => stateOf<State>(snapshot) ?? {};

/** Undefined if no import has given --max-gap. */
export const storedGap = ({ gaps }: State): number | undefined => gaps?.at(-1)?.maxGapMs;

export const gapOf = (state: State): number => storedGap(state) ?? defaultMaxGapMs;

/** What the flags ask for, or else what the lake has. */
export function settingsOf(snapshot: Snapshot, asked: Partial<Settings> = {}): Settings {
  const state = stateIn(snapshot);
  const stored = state.timeZone ?? seoul;
  const { timeZone = stored, maxGapMs = gapOf(state) } = asked;
  if (timeZone !== stored && snapshot.files.length > 0) {
    throw usageError(
      `This lake's bicycle tables are in ${stored}, not ${timeZone}. Use another --root for each zone, ` +
        'or first take the imports out with `pipeline undo`.',
    );
  }
  return { timeZone, maxGapMs };
}

export function withGap(state: State, importId: string | null, maxGapMs: number): State {
  const last = state.gaps?.at(-1);
  if (last?.maxGapMs === maxGapMs && (importId === null || last.importId === importId)) return state;
  const gaps = [...(state.gaps ?? []), { importId, maxGapMs }];
  // The oldest entry that is kept loses its id, so that undoing every later import still finds a gap to go back to.
  if (gaps.length > maxGapsKept) gaps.splice(0, 2, { ...gaps[1]!, importId: null });
  return { ...state, gaps };
}

export function withoutImport(state: State, id: string): State {
  return { ...state, gaps: state.gaps?.filter(({ importId }) => importId !== id) };
}
