// For `doctor --deep`: whether each K-POP table agrees with the one before it.
import type { Context } from '../../../engine/context.ts';
import type { Relation } from '../../../engine/engine.ts';
import { scanTable } from '../../../engine/tables.ts';
import { openTable } from '../../../lake/snapshot.ts';
import { fault, type Finding, ok, warning } from '../../../steps/finding.ts';
import { creditsStamp, defineCorrections, openCredits } from '../artists/credits.ts';
import { bronzeTable } from '../bronze/tables.ts';
import { definePeriodDays, defineStandings } from '../gold/features.ts';
import { definePeriod, defineSources } from '../gold/sources.ts';
import { goldState, silverMark } from '../gold/state.ts';
import { defineMeasurements } from '../silver/measurements.ts';
import { defineAllSightings, judgedEventsQuery } from '../silver/sightings.ts';
import { bronzeChangeSince, dailyState, silverFormat, tablesOutOfStep } from '../silver/state.ts';
import { defineWindows } from '../silver/windows.ts';
import { dailyTable, goldTable } from '../tables.ts';

const check = 'agreement';
const rebuild = 'Run `pipeline run --rebuild`, which computes silver and gold again from bronze.';

/** Two queries of `id` and `amount`, which must give the same. */
interface Comparison {
  table: string;
  source: string;
  per: 'videos' | 'artists';
  stored: string;
  expected: string;
}

const differencesSql = `
  SELECT count(*) AS n
  FROM ({{stored}}) AS stored FULL JOIN ({{expected}}) AS expected ON stored.id = expected.id
  WHERE coalesce(abs(stored.amount - expected.amount) > 0.5 + 1e-9 * abs(expected.amount), true)`;

const totals = (rows: Relation, id: string, amount: string, where = 'true'): string =>
  `SELECT ${id} AS id, sum(${amount}) AS amount FROM ${rows} WHERE ${where} GROUP BY ${id}`;

export async function checkKpopTables(context: Context): Promise<Finding[]> {
  const { engine, store } = context;
  const daily = await openTable(store, dailyTable);
  const bronze = await openTable(store, bronzeTable);
  const done = dailyState(daily);
  if (!done) return [];
  if (done.format === 1) {
    const detail = 'the K-POP tables are in format 1, and were not compared';
    return [warning(check, detail, 'Run `pipeline run`, which migrates them.')];
  }
  if (bronze.version < 0)
    return [
      fault(
        check,
        'bronze is missing, but silver has rows',
        'Restore data/bronze from a backup, then run `pipeline run`.',
      ),
    ];

  const backlog = await bronzeChangeSince(done, bronze);
  if (backlog === 'replaced')
    return [
      fault(
        check,
        'bronze was restored, or changed by another program, since silver read it',
        'Run `pipeline run`, which rebuilds silver and gold.',
      ),
    ];
  const silver = await defineMeasurements(context, {}, daily);
  const credits = await openCredits(store);
  const outOfStep = tablesOutOfStep(silver.tables);
  const isCorrected = done.credits !== creditsStamp(credits);
  if (backlog === 'rewritten' || isCorrected || (backlog === 'appended' && outOfStep.length > 0))
    return [warning(check, 'silver has yet to be rebuilt, and was not compared with bronze', 'Run `pipeline run`.')];
  if (outOfStep.length > 0) return [fault(check, `silver_daily is out of step with ${outOfStep.join(', ')}`, rebuild)];

  const { events, videos, videoDaily } = silver;
  const { sightings } = await defineAllSightings(context, bronze, silver.tables);
  const read = await engine.view(`SELECT * FROM ${sightings.arrived} WHERE ingest_batch <= $batch`, {
    ...done.bronze,
  });
  const corrections = await defineCorrections(engine, credits);
  const query = await judgedEventsQuery(engine, { ...sightings, arrived: read }, { ...done, corrections });
  const computed = await engine.view(query.sql, query.params);
  const [gains, isMeasured] = ['gain + coalesce(engagement_gained, 0)', 'measured_from IS NOT NULL'];
  // An older format measured by other rules, so only what these leave alone is compared.
  const isCurrent = done.format === silverFormat;
  const artistAndVideo = "artist || ' ' || video_id";
  const comparisons: Comparison[] = [
    {
      table: 'silver_events',
      source: 'bronze',
      per: 'videos',
      stored: totals(events, artistAndVideo, isCurrent ? gains : '1'),
      expected: totals(computed, artistAndVideo, isCurrent ? gains : '1'),
    },
    {
      table: 'videos',
      source: 'silver_events',
      per: 'videos',
      stored: totals(videos, artistAndVideo, 'engagement'),
      expected: totals(events, artistAndVideo, 'gain'),
    },
    {
      table: 'video_daily',
      source: 'silver_events',
      per: 'videos',
      stored: totals(videoDaily, artistAndVideo, 'engagement'),
      expected: totals(events, artistAndVideo, 'engagement_gained', isMeasured),
    },
    {
      table: 'silver_daily',
      source: 'silver_events',
      per: 'artists',
      stored: totals(silver.daily, 'artist', 'total_engagement'),
      expected: totals(events, 'artist', 'gain'),
    },
  ];
  if (!done.windows.hasDropped) {
    const stored = totals(await scanTable(engine, silver.tables.windows), 'artist', 'total_engagement');
    const expected = totals(await defineWindows(engine, events, done.settings), 'artist', 'total_engagement');
    comparisons.push({ table: 'silver', source: 'silver_events', per: 'artists', stored, expected });
  }
  const gold = await openTable(store, goldTable);
  const ranked = goldState(gold);
  if (ranked?.silver === silverMark(daily) && (isCurrent || !ranked.periodDays)) {
    const { asOf, periodDays } = ranked;
    const { actDaily, credited } = await defineSources(context, silver, credits);
    const period = await definePeriod(context, silver, asOf, periodDays);
    const days = period ? await definePeriodDays(engine, actDaily, await credited(period.gains), asOf) : actDaily;
    const { standings } = await defineStandings(engine, days, [asOf], ranked);
    const stored = totals(await scanTable(engine, gold), 'artist', 'total_engagement');
    const expected = totals(standings, 'artist', 'total_engagement');
    comparisons.push({ table: 'gold', source: 'silver_daily', per: 'artists', stored, expected });
  }

  const faults: Finding[] = [];
  for (const { table, source, per, stored, expected } of comparisons) {
    const { n } = (await engine.query<{ n: number }>(differencesSql, { stored, expected }))[0]!;
    if (n > 0) faults.push(fault(check, `${table} disagrees with ${source} on ${n} of its ${per}`, rebuild));
  }
  return faults.length > 0 ? faults : [ok(check, 'each K-POP table agrees with the one before it')];
}
