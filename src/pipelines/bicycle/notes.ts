// Warnings about an import: gaps that left nothing to count, duplicates that differ, and a guessed time zone.
import { type Note, quoted } from '../../input/notes.ts';
import type { Snapshot } from '../../lake/snapshot.ts';
import { formatDuration, hourMs, minuteMs } from '../../runtime/time.ts';
import { plural } from '../../terminal/format.ts';
import { clockIn } from './clock.ts';
import type { Plan } from './plan.ts';
import type { Settings } from './settings.ts';

/** Twice the gap that was seen, so that one missed snapshot is still within it. */
function gapFlagFor(gapMs: number): string {
  const unit = gapMs >= hourMs ? hourMs : minuteMs;
  return `--max-gap ${formatDuration(Math.round((2 * gapMs) / unit) * unit || minuteMs)}`;
}

export function notesOf(plan: Plan, { maxGapMs, timeZone }: Settings): Note[] {
  const notes: Note[] = [];
  const { pastMaxGap, counted, shortestGapPast } = plan;
  // A few long gaps are outages. If half or more are long, as with hourly files under 10m, --max-gap is too short.
  if (shortestGapPast !== null && pastMaxGap >= counted) {
    notes.push({
      kind: 'warning',
      message: `${plural(pastMaxGap, 'snapshot was', 'snapshots were')} past --max-gap ${formatDuration(maxGapMs)} after the one before, and so counted no rentals or returns`,
      fix: gapFlagFor(shortestGapPast),
    });
  }

  const differing = plan.repeats.filter((repeat) => repeat.differing > 0).sort((a, b) => a.atMs! - b.atMs!);
  const [first] = differing;
  if (first) {
    const count = differing.reduce((sum, repeat) => sum + repeat.differing, 0);
    notes.push({
      kind: 'warning',
      field: 'crt_dttm',
      message:
        `${plural(count, 'snapshot')} dropped as duplicates had counts that differ from the ones kept for the same station and time, ` +
        `as for ${quoted(first.station!)} at ${clockIn(timeZone, first.atMs!)}`,
      fix: first.id
        ? `\`pipeline undo ${first.id}\`, if that earlier import is the wrong one`
        : '--map crt_dttm=COLUMN or --map crt_hour=COLUMN, if the time is read too coarsely',
    });
  }
  return notes;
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
