// What format 1 left behind that no migration can bring back.
import type { Context } from '../../../engine/context.ts';
import { scanTable } from '../../../engine/tables.ts';
import type { Snapshot } from '../../../lake/snapshot.ts';
import { PipelineError } from '../../../runtime/errors.ts';
import { dayMs } from '../../../runtime/time.ts';
import { defineRestored } from './sightings.ts';
import { type SilverSettings, weightNames } from './state.ts';

/** Format 1's retention kept only the score of an old sighting, which other weights cannot be applied to. */
export async function checkRescalable(
  { engine }: Context,
  snapshot: Snapshot,
  stored: SilverSettings | undefined,
  wanted: SilverSettings,
): Promise<void> {
  if (!stored || weightNames.every((name) => stored[name] === wanted[name])) return;
  const events = await defineRestored(engine, await scanTable(engine, snapshot));
  const [found] = await engine.query<{ n: number }>(
    `SELECT count(*) AS n FROM ${events}
     WHERE is_expired AND has_counters AND coalesce(view_count, like_count, comment_count) IS NULL`,
  );
  if (found!.n > 0) {
    throw new PipelineError(
      `The weights cannot change: \`maintain --retain\` in format 1 kept only the scores of ${found!.n} sightings, not their counts. Keep the weights, or import your files into a new --root.`,
    );
  }
}

const gapsSql = `
  WITH videos AS (
    SELECT
      min(fetched_at) AS first_seen,
      sum(CASE WHEN measured_from > published_ts OR published_ts IS NULL THEN fetched_at - measured_from END) AS measured
    FROM {{events}} WHERE is_measuring_point GROUP BY video_id
  )
  SELECT
    count(*) AS videos,
    count(CASE WHEN (SELECT max(fetched_at) FROM {{events}}) - first_seen - coalesce(measured, 0) > $dayMs THEN 1 END) AS with_gaps
  FROM videos`;

export async function describeMigration({ engine }: Context, snapshot: Snapshot): Promise<string> {
  const events = await scanTable(engine, snapshot);
  const { videos, with_gaps } = (
    await engine.query<{ videos: number; with_gaps: number }>(gapsSql, { events, dayMs })
  )[0]!;
  const gaps = with_gaps > 0 ? ` ${with_gaps} of ${videos} videos have unmeasured time.` : '';
  return `the K-POP tables were migrated to format 2, where growth counts only measured time.${gaps} Format 1 dropped sightings whose counts had not moved. Those of files that have left data/landing stay unmeasured until you import them again, with \`pipeline run --from\`.`;
}
