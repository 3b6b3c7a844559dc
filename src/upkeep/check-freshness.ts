import type { Context } from '../engine/context.ts';
import { lastChangedAt } from '../lake/history.ts';
import type { Table } from '../lake/schema.ts';
import { openTable } from '../lake/snapshot.ts';
import { formatDuration, hourMs, minuteMs, secondMs } from '../runtime/time.ts';
import { fault, type Finding, ok, warning } from '../steps/finding.ts';
import { pipelines } from '../pipelines/index.ts';

/** The tables that show whether a pipeline is running, with the command that writes each. */
const writers = new Map(
  pipelines.flatMap(({ commands }) =>
    commands.flatMap(({ name, writes = [] }) => writes.map((table) => [table, name])),
  ),
);

/** Without `watched`, every pipeline that has ever written to this lake is expected to keep doing so. */
export async function checkFreshness(
  context: Context,
  maxAgeMs: number | undefined,
  watched?: Table[],
): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const table of watched ?? writers.keys()) {
    const changedAt = await lastChangedAt(await openTable(context.store, table));
    const fix = `Check the job that runs \`pipeline ${writers.get(table) ?? '…'}\`${watched ? '' : ', or name the tables that matter with --table'}.`;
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
