import type { Context } from '../engine/context.ts';
import { lastChangedAt } from '../lake/history.ts';
import type { Table } from '../lake/schema.ts';
import { openTable } from '../lake/snapshot.ts';
import { formatDuration, hourMs, minuteMs, secondMs } from '../runtime/time.ts';
import { faultOf, readBloom, settingsOf } from '../pipelines/kpop/bronze/bloom.ts';
import { kpopProgress } from '../pipelines/kpop/pending.ts';
import { bronzeTable } from '../pipelines/kpop/tables.ts';
import { findTable } from './tables.ts';
import { fault, type Finding, ok, warning } from '../steps/finding.ts';

/** The tables that show whether a pipeline is running, with the command that writes each. */
const writers: Record<string, string> = {
  bronze: 'run',
  gold: 'run',
  reviews: 'review',
  bicycle: 'bicycle',
  parts_summary: 'parts',
  article_metrics: 'metrics',
};

export async function checkBloom({ store, now }: Context): Promise<Finding[]> {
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

export async function checkPending(context: Context): Promise<Finding[]> {
  const { landing_files, silver_is_behind, gold_is_behind } = await kpopProgress(context);
  const behind = Object.entries({ bronze: landing_files > 0, silver: silver_is_behind, gold: gold_is_behind }).find(
    ([, is]) => is,
  );
  return behind ? [warning('pending', `${behind[0]} has work waiting`, 'Run `pipeline run`.')] : [];
}

/** Without `watched`, every pipeline that has ever written to this lake is expected to keep doing so. */
export async function checkFreshness(
  context: Context,
  maxAgeMs: number | undefined,
  watched?: Table[],
): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const table of watched ?? Object.keys(writers).map(findTable)) {
    const changedAt = await lastChangedAt(await openTable(context.store, table));
    const fix = `Check the job that runs \`pipeline ${writers[table.name] ?? '…'}\`${watched ? '' : ', or name the tables that matter with --table'}.`;
    if (changedAt === undefined) {
      if (watched) findings.push(fault('freshness', `${table.name} has never been written`, fix));
      continue;
    }
    const age = context.now() - changedAt;
    const detail = `${table.name} was last written ${roughly(age)} ago`;
    findings.push(
      maxAgeMs !== undefined && age > maxAgeMs
        ? fault('freshness', `${detail}, which is over --max-age`, fix)
        : ok('freshness', detail),
    );
  }
  if (findings.length > 0) return findings;
  return [
    (maxAgeMs === undefined ? warning : fault)(
      'freshness',
      'the lake has no data',
      'Check --root, or start with `pipeline run`.',
    ),
  ];
}

/** Spelled as `--max-age` is, so that the two are easy to compare. */
function roughly(ms: number): string {
  const unit = [hourMs, minuteMs].find((size) => ms >= 2 * size) ?? secondMs;
  return ms < secondMs ? 'a moment' : formatDuration(Math.floor(ms / unit) * unit);
}
