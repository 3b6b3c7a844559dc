// What a fetch reports, which is also its --json output.
import type { ReadingReport } from '../../../input/notes.ts';
import type { Input } from '../../../input/spec.ts';
import { exitCodes, PipelineError } from '../../../runtime/errors.ts';
import type { Budget } from '../youtube/options.ts';
import type { PlannedCalls } from '../youtube/plan.ts';
import type { Collected, SourceCount } from '../youtube/session.ts';
import type { ChannelCounts } from '../youtube/watch-state.ts';

/** Every call costs one, from one of a key's three daily quotas. */
export interface QuotaUse {
  units: number;
  searches: number;
  /** Both together, which --quota limits. */
  calls: number;
  limit: number;
  /** Calls of `videos.batchGetStats`, which --stats-quota limits. */
  stats: number;
  stats_limit: number;
}

export interface FetchResult {
  dry_run: boolean;
  /** Good rows from all sources. `landed` is fewer only with --sample-only or --dry-run. */
  fetched: number;
  landed: number;
  rejected: number;
  file: string | null;
  sample: { file: string; rows: number; seed: number } | null;
  /** The good rows of --from. */
  imported: { files: number; rows: number } | null;
  /** How the files were read. */
  reading: ReadingReport | null;
  /** The rows are generated. */
  mock: boolean;
  sources: SourceCount[];
  /** Videos that a refresh found deleted or private, and that were there before. */
  gone: number;
  /** Channels whose subscribers were read. */
  subscribers: number;
  /** Why `videos.batchGetStats` could not be used, if it could not. */
  stats_refused: string | null;
  /** What was used, or with --dry-run would be. Null when the API took no part. */
  quota: QuotaUse | null;
  quota_limit_reached: boolean;
  plan: PlannedCalls[] | null;
  /** Only with --watch. */
  watch?: ChannelCounts;
  /** Why the fetch is incomplete. End with `failureOf` once the rows that came have been dealt with. */
  incomplete: { message: string; exit_code: number } | null;
}

export function failureOf({ incomplete }: FetchResult): PipelineError | undefined {
  return incomplete ? new PipelineError(incomplete.message, incomplete.exit_code) : undefined;
}

export function quotaUse(calls: Pick<PlannedCalls, 'resource' | 'calls'>[], budget: Budget): QuotaUse {
  const total = (some: typeof calls): number => some.reduce((sum, made) => sum + made.calls, 0);
  const searches = total(calls.filter(({ resource }) => resource === 'search'));
  const stats = total(calls.filter(({ resource }) => resource === 'videoStats'));
  const units = total(calls) - searches - stats;
  return { units, searches, calls: units + searches, limit: budget.calls, stats, stats_limit: budget.stats };
}

export function resultOf(imported?: Input, collected?: Collected): FetchResult {
  return {
    dry_run: false,
    fetched: (imported?.rowCount ?? 0) + (collected?.rows.length ?? 0),
    landed: 0,
    rejected: imported?.rejectCount ?? 0,
    file: null,
    sample: null,
    imported: imported ? { files: imported.files.length, rows: imported.rowCount } : null,
    reading: null,
    mock: false,
    sources: collected?.sources ?? [],
    gone: 0,
    subscribers: collected?.subscribers.length ?? 0,
    stats_refused: collected?.statsRefusal ?? null,
    quota: null,
    quota_limit_reached: collected?.budgetSpent ?? false,
    plan: null,
    incomplete: summaryOf(collected?.failures ?? []),
  };
}

/** The exit code says "try again later" only if every failure is transient: a spent quota is, a wrong channel id is not. */
function summaryOf(failures: PipelineError[]): FetchResult['incomplete'] {
  if (failures.length === 0) return null;
  const isTransient = failures.every(({ exitCode }) => exitCode === exitCodes.tryLater);
  const message = failures.map((failure) => failure.message).join(' ');
  return { message, exit_code: isTransient ? exitCodes.tryLater : exitCodes.failed };
}
