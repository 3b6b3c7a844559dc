import type { Context } from '../../../engine/context.ts';
import { formatNumber, formatTable, plural, printable } from '../../../terminal/format.ts';
import { rejectsHint } from '../../../terminal/hints.ts';
import type { FetchResult, QuotaUse } from '../fetch/result.ts';

export function describeFetch(context: Context, result: FetchResult): string {
  const lines = result.dry_run ? describePlan(result) : describeLanding(context, result);
  return lines.filter(Boolean).join('\n');
}

type Line = string | false | null;

function describeLanding(context: Context, result: FetchResult): Line[] {
  const { fetched, landed, file, sample, sources, gone, quota, watch } = result;
  const landedRows =
    landed < fetched
      ? `a sample of ${formatNumber(landed)} from ${plural(fetched, 'row')}`
      : plural(landed, result.mock ? 'mock row' : 'row');
  return [
    describeImport(result),
    result.imported && result.rejected > 0 ? rejectsHint(context) : null,
    ...sources.map(({ source, videos }) => `${printable(source)}: ${plural(videos, 'video')}`),
    gone > 0 && `${plural(gone, 'video')} deleted or private, and not to be asked for again`,
    file ? `Landed ${landedRows} in ${file}` : 'Nothing to land.',
    sample &&
      (sample.file === file
        ? `Seed: ${sample.seed}`
        : `Sampled ${plural(sample.rows, 'row')} (seed ${sample.seed}) in ${sample.file}`),
    quota && `Quota used: ${describeQuota(quota)}`,
    watch !== undefined &&
      watch.channels_complete < watch.channels &&
      `Back catalogues: ${watch.channels_complete} of ${plural(watch.channels, 'channel')} complete. The next run carries on.`,
    quota &&
      result.quota_limit_reached &&
      `Stopped at --quota ${quota.limit}. ${watch ? '`pipeline status` shows what the list needs' : 'Raise it to fetch more'}.`,
  ];
}

function describePlan(result: FetchResult): Line[] {
  const { plan, quota } = result;
  const rows = plan?.map(({ resource, purpose, calls }) => [`${resource}.list`, purpose, calls]);
  return [
    'Dry run: nothing was called or written.',
    describeImport(result),
    rows ? formatTable(['Call', 'For', 'Cost (1 a call)'], rows) : null,
    quota && `Quota needed, if pages come full: ${describeQuota(quota)}, within --quota ${quota.limit}`,
  ];
}

function describeImport({ imported, rejected }: FetchResult): Line {
  if (!imported) return null;
  const bad = rejected > 0 ? `, ${formatNumber(rejected)} of them rejected` : '';
  return `Read ${plural(imported.rows + rejected, 'row')} from ${plural(imported.files, 'file')}${bad}`;
}

function describeQuota({ units, searches }: QuotaUse): string {
  const spent = `${plural(units, 'unit')} of the daily 10,000`;
  return searches === 0 ? spent : `${spent}, and ${plural(searches, 'search', 'searches')} of the daily 100`;
}
