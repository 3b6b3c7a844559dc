import type { Context } from '../../../engine/context.ts';
import { formatTable, printable } from '../../../terminal/format.ts';
import { commandFor } from '../../../terminal/hints.ts';
import type { FetchResult } from '../fetch/result.ts';
import { fetchMessages } from '../messages/fetch.ts';
import { patienceDays } from '../youtube/gone.ts';

type Line = string | false | null | undefined;

export function describeFetch(context: Context, result: FetchResult): string {
  const say = fetchMessages[context.language];
  const { dry_run, imported, rejected } = result;
  const lines = [
    dry_run && say.dryRun,
    imported && say.imported(imported.rows + rejected, imported.files, rejected),
    ...(dry_run ? describePlan(context, result) : describeLanding(context, result)),
  ];
  return lines.filter(Boolean).join('\n');
}

export function seeRejects(context: Context): string {
  const command = commandFor(context, 'query "SELECT source, line, reason FROM rejects"');
  return fetchMessages[context.language].seeRejects(command);
}

function describeLanding(context: Context, result: FetchResult): Line[] {
  const say = fetchMessages[context.language];
  const { fetched, landed, file, sample, sources, subscribers, gone, quota, stats_refused, watch } = result;
  const unfinished = watch ? watch.channels - watch.channels_complete - watch.channels_cut_off : 0;
  return [
    result.rejected > 0 && seeRejects(context),
    ...sources.map(({ source, videos }) => say.source(printable(source), videos)),
    subscribers > 0 && say.subscribers(subscribers),
    gone > 0 && say.absent(gone, patienceDays),
    !file && say.nothingLanded,
    file && (landed < fetched ? say.landedSample(landed, fetched, file) : say.landed(landed, file, result.mock)),
    sample && (sample.file === file ? say.seed(sample.seed) : say.sampled(sample.rows, sample.seed, sample.file)),
    stats_refused && say.statsRefused(printable(stats_refused)),
    quota && say.quotaUsed(say.quota(quota)),
    watch && unfinished > 0 && `${say.catalogues(watch.channels_complete, watch.channels)} ${say.carriesOn}`,
    watch && watch.channels_cut_off > 0 && say.cutOff(watch.channels_cut_off),
    quota && result.quota_limit_reached && say.stopped(quota.limit, watch !== undefined),
  ];
}

function describePlan({ language }: Context, { plan, quota }: FetchResult): Line[] {
  const say = fetchMessages[language];
  const rows = plan?.map(({ resource, purpose, calls }) => [
    resource === 'videoStats' ? 'videos.batchGetStats' : `${resource}.list`,
    purpose,
    calls,
  ]);
  return [rows && formatTable(say.planHeader, rows), quota && say.quotaNeeded(say.quota(quota), quota.limit)];
}
