import type { Context } from '../engine/context.ts';
import { scanTable } from '../engine/tables.ts';
import { checkWritable } from '../lake/commit.ts';
import { countRows, keyOf } from '../lake/files.ts';
import { lastChangedAt } from '../lake/history.ts';
import type { Table } from '../lake/schema.ts';
import { openTable, type Snapshot } from '../lake/snapshot.ts';
import { findGarbage } from '../lake/vacuum.ts';
import { loadEach, pipelines } from '../pipelines/index.ts';
import { formatDuration, hourMs, minuteMs, secondMs } from '../runtime/time.ts';
import { attempt, fault, type Finding, ok, restoreAdvice, warning } from '../steps/finding.ts';
import { formatBytes } from '../terminal/format.ts';
import { checkSetup } from './check-setup.ts';
import { findTable, tables } from './tables.ts';

/** The tables that show whether a pipeline is running, with the command that writes each. */
const writers = new Map(
  pipelines.flatMap(({ commands }) =>
    commands.flatMap(({ name, writes = [] }) => writes.map((table) => [table, name])),
  ),
);

/** Without `watched`, every pipeline that has ever written to this lake is expected to keep doing so. */
async function checkFreshness(context: Context, maxAgeMs: number | undefined, watched?: Table[]): Promise<Finding[]> {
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

/** Every written table: its log, and that each file is there and as the log says. `deep` reads every value. */
export async function checkTables(
  context: Context,
  recovery: ReadonlyMap<string, string>,
  deep: boolean,
): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const table of tables) {
    const fix = recovery.get(table.name) ?? `${restoreAdvice(table)} and load its input again.`;
    findings.push(...(await attempt(table.name, fix, () => checkTable(context, table, fix, deep))));
  }
  return findings;
}

async function checkTable(context: Context, table: Table, fix: string, deep: boolean): Promise<Finding[]> {
  const { store } = context;
  const snapshot = await openTable(store, table);
  if (snapshot.version < 0) return [];
  checkWritable(snapshot);

  const sizes = new Map((await store.list(table.path)).map(({ key, size }) => [key, size]));
  const bad = snapshot.files
    .filter((file) => sizes.get(keyOf(snapshot, file)) !== file.size)
    .map((file) => keyOf(snapshot, file));
  if (bad.length > 0) {
    const detail = `${store.locate(bad[0]!)} is ${sizes.has(bad[0]!) ? 'not the size that was committed' : 'missing'}`;
    return [
      fault(table.name, bad.length > 1 ? `${detail}, and ${bad.length - 1} more are missing or damaged` : detail, fix),
    ];
  }

  const logged = countRows(snapshot.files);
  // Opening a file in a bucket means downloading it.
  const rows = deep || store.kind === 'local' ? await readRows(context, snapshot, deep) : logged;
  if (logged !== undefined && rows !== logged)
    return [fault(table.name, `its files hold ${rows} rows, and its log says ${logged}`, fix)];
  return [ok(table.name, `version ${snapshot.version}: ${rows ?? 'its'} rows are all there`)];
}

async function readRows({ local }: Context, snapshot: Snapshot, deep: boolean): Promise<number> {
  const checked = await scanTable(local, snapshot);
  const { rows } = await local.native(`SELECT count(*)${deep ? ', max(hash(COLUMNS(*)))' : ''} FROM ${checked}`);
  return rows[0]![0] as number;
}

/** Warns when `maintain` would free over a quarter of the tables' space. A damaged table has its own finding. */
async function checkGarbage({ store, now }: Context): Promise<Finding[]> {
  const bytesOf = (objects: readonly { size: number }[]): number => objects.reduce((sum, { size }) => sum + size, 0);
  let [live, unused] = [0, 0];
  for (const table of tables) {
    const snapshot = await openTable(store, table).catch(() => undefined);
    if (!snapshot || snapshot.version < 0) continue;
    live += bytesOf(snapshot.files);
    unused += bytesOf((await findGarbage(store, table, now())).removable);
  }
  if (3 * unused <= live) return [];
  const share = Math.round((100 * unused) / (live + unused));
  return [
    warning(
      'space',
      `${formatBytes(unused)}, ${share}% of the tables, is in files that nothing uses`,
      'Run `pipeline maintain`.',
    ),
  ];
}

export interface DoctorOptions {
  /** In milliseconds. */
  maxAge?: number;
  table?: string[];
  deep?: boolean;
  online?: boolean;
}

const fixTablesFirst = 'Fix the tables above first.';

export async function examine(context: Context, options: DoctorOptions): Promise<Finding[]> {
  const { deep = false, online = false, maxAge } = options;
  const watched = options.table?.map(findTable);
  const loaded = await loadEach((pipeline) => pipeline.doctor);
  const checks = [...loaded.values()].map((module) => module.checks);
  const recovery = new Map(checks.flatMap((each) => Object.entries(each.recovery ?? {})));
  const findings = [...(await checkSetup(context, checks, online)), ...(await checkTables(context, recovery, deep))];

  const agreement = [...loaded].flatMap(([name, { checks }]) =>
    checks.agreement ? [[name, checks.agreement] as const] : [],
  );
  const progress = checks.flatMap((each) => Object.entries(each.progress ?? {}));
  for (const [name, check] of [...(deep ? agreement : []), ...progress])
    findings.push(...(await attempt(name, fixTablesFirst, () => check(context))));
  findings.push(...(await attempt('space', fixTablesFirst, () => checkGarbage(context))));
  return [...findings, ...(await attempt('freshness', fixTablesFirst, () => checkFreshness(context, maxAge, watched)))];
}
