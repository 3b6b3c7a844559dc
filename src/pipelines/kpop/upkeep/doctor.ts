import type { Context } from '../../../engine/context.ts';
import { openTable } from '../../../lake/snapshot.ts';
import { attempt, fault, type Finding, ok, recomputeAdvice, restoreAdvice, warning } from '../../../steps/finding.ts';
import type { Checks } from '../../pipeline.ts';
import { loadArtists } from '../artists/dictionary.ts';
import { faultOf, readBloom, settingsOf } from '../bronze/bloom.ts';
import { checkClock } from '../bronze/clock.ts';
import { bronzeTable } from '../bronze/tables.ts';
import { derivedTables, eventsTable } from '../tables.ts';
import { connectYouTube } from '../youtube/client.ts';
import { checkKpopTables } from './check.ts';
import { kpopProgress } from './pending.ts';

export const checks: Checks = {
  async settings(context) {
    if (context.env.PIPELINE_ARTISTS) await loadArtists({ ...context, engine: context.local });
  },
  credentials: (context, { online }) =>
    attempt('credentials', 'Check YT_API_KEY in the Google Cloud console.', () => checkYouTubeKey(context, online)),
  agreement: checkKpopTables,
  progress: { clock: checkClock, bloom: checkBloom, pending: checkPending },
  recovery: {
    ...Object.fromEntries(derivedTables.map((table) => [table.name, recomputeAdvice(table, 'run --rebuild')])),
    [bronzeTable.name]: `${restoreAdvice(bronzeTable)}, and run \`pipeline run\`. That reads the landing files again, and rebuilds the later tables. Rows that are in neither the backup nor a landing file, as after \`maintain --retain\`, are lost.`,
    [eventsTable.name]: `${restoreAdvice(eventsTable)}, and run \`pipeline run\`. Without a backup, what the rows that \`maintain --retain\` removed from bronze had added is lost.`,
  },
};

async function checkYouTubeKey(context: Context, online: boolean): Promise<Finding> {
  if (!context.env.YT_API_KEY) {
    return warning(
      'credentials',
      'YT_API_KEY is not set, so fetch can only import files',
      'Put a YouTube Data API key in the environment or in .env.',
    );
  }
  if (!online) return ok('credentials', 'YT_API_KEY is set; --online tries it, for one unit of quota');
  const youtube = await connectYouTube(context, 1);
  await youtube.list({ resource: 'videos', params: { part: ['id'], chart: 'mostPopular', maxResults: 1 } });
  return ok('credentials', 'YouTube accepts YT_API_KEY');
}

async function checkBloom({ store, now }: Context): Promise<Finding[]> {
  const bronze = await openTable(store, bronzeTable);
  if (bronze.version < 0) return [];
  const bloom = await readBloom(store);
  const fix = 'Run `pipeline bronze`, which rebuilds it. No row is lost.';
  if (typeof bloom === 'string')
    return [(bloom === 'corrupt' ? fault : warning)('bloom', `the Bloom filter is ${bloom}`, fix)];
  const found = faultOf(bloom, bronze, settingsOf(bloom.about), now());
  // Expiry is the filter's daily routine.
  if (found && found !== 'expired') return [warning('bloom', `the Bloom filter is ${found}`, fix)];
  return [ok('bloom', `the filter holds ${bloom.about.count} of ${bloom.about.capacity} ids`)];
}

async function checkPending(context: Context): Promise<Finding[]> {
  const { landing_files, silver_is_behind, gold_is_behind } = await kpopProgress(context);
  const behind = Object.entries({ bronze: landing_files > 0, silver: silver_is_behind, gold: gold_is_behind }).find(
    ([, is]) => is,
  );
  return behind ? [warning('pending', `${behind[0]} has work waiting`, 'Run `pipeline run`.')] : [];
}
