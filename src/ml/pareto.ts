export interface Objectives {
  accuracy: number;
  f1: number;
  latency_ms: number;
  feat_count: number;
}

/** At least as good in every objective, and better in one. */
function dominates(a: Objectives, b: Objectives): boolean {
  const leads = [a.accuracy - b.accuracy, a.f1 - b.f1, b.latency_ms - a.latency_ms, b.feat_count - a.feat_count];
  return leads.every((lead) => lead >= 0) && leads.some((lead) => lead > 0);
}

export function paretoFront<Result extends Objectives>(results: readonly Result[]): Result[] {
  return results.filter((result) => !results.some((other) => dominates(other, result)));
}

/**
 * Chooses by F1, then accuracy, then fewer features, then less `work`, then order: never by the clock, so identical runs
 * agree. Only a model that equals the choice in the first three could push it off the front, and only through timing
 * noise, since it does at least as much work; `settled` gives such a model the latency of the choice.
 */
export function chooseModel<Result extends Objectives>(
  results: readonly Result[],
  work: readonly number[],
): { chosen: number; settled: Result[] } {
  const behind = (a: Objectives, b: Objectives): number =>
    b.f1 - a.f1 || b.accuracy - a.accuracy || a.feat_count - b.feat_count;
  const chosen = [...results.keys()].sort((a, b) => behind(results[a]!, results[b]!) || work[a]! - work[b]!)[0]!;
  const best = results[chosen]!;
  const settled = results.map((result) =>
    behind(result, best) === 0 ? { ...result, latency_ms: Math.max(result.latency_ms, best.latency_ms) } : result,
  );
  return { chosen, settled };
}
