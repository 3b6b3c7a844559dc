// Warnings about an import: gaps that left nothing to count, duplicates that differ, and a guessed time zone.
import { type Note, quoted } from '../../input/notes.ts';
import type { Snapshot } from '../../lake/snapshot.ts';
import { offsetAt } from '../../runtime/time-zone.ts';
import { dayMs, formatDuration, hourMs, minuteMs } from '../../runtime/time.ts';
import { formatAge, plural } from '../../terminal/format.ts';
import { clockIn, wallTime } from './clock.ts';
import type { Plan } from './plan.ts';
import type { Settings } from './settings.ts';

/** Over a longer time most rentals and returns cancel out, and trucks make the rest of the change. */
const longestUsefulGapMs = 3 * hourMs;

function gapNotes({ pastMaxGap, counted, shortestGapPast: gapMs }: Plan, maxGapMs: number): Note[] {
  // A few long gaps are outages. If half or more are long, as with hourly files under 10m, --max-gap is too short.
  if (gapMs === null || pastMaxGap < counted) return [];
  const message = `${plural(pastMaxGap, 'snapshot was', 'snapshots were')} past --max-gap ${formatDuration(maxGapMs)} after the one before, and so counted no rentals or returns`;
  if (gapMs > longestUsefulGapMs)
    return [{ kind: 'warning', message: `${message}: a change over ${formatAge(gapMs)} says nothing of them` }];
  // Twice the gap that was seen, so that one missed snapshot is still within it.
  const unit = gapMs >= hourMs ? hourMs : minuteMs;
  const advisedMs = Math.min(Math.round((2 * gapMs) / unit) * unit || minuteMs, longestUsefulGapMs + hourMs);
  return [{ kind: 'warning', message, fix: `--max-gap ${formatDuration(advisedMs)}` }];
}

/** Whether the city's clock shows this instant's time again, once it has been put back. */
function comesTwice(timeZone: string, ms: number): boolean {
  const putBackMs = offsetAt(timeZone, ms) - offsetAt(timeZone, ms + dayMs);
  return putBackMs > 0 && wallTime(timeZone, ms + putBackMs) === wallTime(timeZone, ms);
}

function duplicateNotes({ repeats }: Plan, timeZone: string): Note[] {
  const differing = repeats.filter((repeat) => repeat.differing > 0).sort((a, b) => a.firstMs! - b.firstMs!);
  const [first] = differing;
  if (!first) return [];
  const count = differing.reduce((sum, repeat) => sum + repeat.differing, 0);
  const message =
    `${plural(count, 'snapshot')} dropped as duplicates had counts that differ from the ones kept for the same station and time, ` +
    `as for ${quoted(first.station!)} at ${clockIn(timeZone, first.firstMs!)}`;
  const note = { kind: 'warning', field: 'crt_dttm', message } as const;
  if (differing.every(({ firstMs, lastMs }) => comesTwice(timeZone, firstMs!) && comesTwice(timeZone, lastMs!))) {
    const cause = `that hour came twice in ${timeZone}, as the clocks went back, and only the first is kept`;
    return [{ ...note, message: `${message}: ${cause}`, fix: 'times in UTC or with their offset' }];
  }
  const fix = first.id
    ? `\`pipeline undo ${first.id}\`, if that earlier import is the wrong one`
    : '--map crt_dttm=COLUMN or --map crt_hour=COLUMN, if the time is read too coarsely';
  return [{ ...note, fix }];
}

export function notesOf(plan: Plan, { maxGapMs, timeZone }: Settings): Note[] {
  return [...gapNotes(plan, maxGapMs), ...duplicateNotes(plan, timeZone)];
}

/** GBFS times are instants, so they load in any zone, but the hours would be those of the wrong city. */
const zoneNote: Note = {
  kind: 'guess',
  message: "GBFS is taken to be Seoul's, so ymd, hh and crt_dttm follow Seoul's clock",
  fix: '--timezone ZONE, such as America/New_York, on the first import into a lake',
};

/** For GBFS input. The zone is a guess if neither --timezone nor stored snapshots give it. */
export function gbfsZoneNotes(table: Snapshot, asked: Partial<Settings>): Note[] {
  return asked.timeZone === undefined && table.files.length === 0 ? [zoneNote] : [];
}
