// The flags and tuning variables of the original K-POP tool, so that its command lines and `.env` still work.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { type Command, Option } from 'commander';
import type { Context } from '../../../engine/context.ts';
import type { Table } from '../../../lake/schema.ts';
import { messageOf, PipelineError, usageError } from '../../../runtime/errors.ts';
import type { Log } from '../../../runtime/log.ts';
import type { Outcome } from '../../../terminal/command.ts';
import { pathWord } from '../../../terminal/hints.ts';
import { originalFolder } from './original-environment.ts';

export const kpopSteps = ['run', 'fetch', 'bronze', 'silver', 'gold', 'train'];

/** Each flag, and why it changes nothing here. */
const flags = {
  'fallback-local': 'the engine is DuckDB, on this machine, unless --engine spark is given',
  'batch-mode': 'each step takes what is new and exits, and only `silver --no-once` keeps running',
  'skip-if-exists': 'a query is fetched every time, since its counts move, and bronze drops the repeats',
};

const variables = [
  { variable: 'BRONZE_BLOOM_CAPACITY', flag: '--bloom-capacity', unit: '' },
  { variable: 'BRONZE_BLOOM_ERROR_RATE', flag: '--bloom-error-rate', unit: '' },
  { variable: 'BRONZE_BLOOM_LOOKBACK_DAYS', flag: '--lookback', unit: 'd' },
];

export function addOriginalFlags(command: Command): void {
  if (!kpopSteps.includes(command.name())) return;
  for (const name of Object.keys(flags)) {
    command.addOption(new Option(`--${name}`).hideHelp()).addOption(new Option(`--no-${name}`).hideHelp());
  }
}

export function warnOfOriginalFlags(command: Command, log: Log): void {
  for (const [name, reason] of Object.entries(flags)) {
    const value: unknown = command.getOptionValue(new Option(`--${name}`).attributeName());
    if (value !== undefined) log.warn(`--${value ? '' : 'no-'}${name} has no effect: ${reason}.`);
  }
}

/** Gives a flag that was left out the value of the original's variable for it. */
export function applyOriginalVariables(command: Command, env: NodeJS.ProcessEnv): void {
  for (const { variable, flag, unit } of variables) {
    const option = command.options.find(({ long }) => long === flag);
    const text = env[variable]?.trim();
    if (!option?.parseArg || !text || command.getOptionValue(option.attributeName()) !== undefined) continue;
    try {
      command.setOptionValueWithSource(option.attributeName(), option.parseArg(text + unit, undefined), 'env');
    } catch (error) {
      throw usageError(`${variable} is "${text}". ${unit ? 'Give a number of days.' : messageOf(error)}`);
    }
  }
}

// Recognises a folder that the original K-POP tool wrote, whose tables must be imported and not written to.

export interface OriginalProject {
  /** The folder that holds its `data/`. */
  root: string;
  new_root: string;
  import_command: string;
}

/** What the original writes and we never do. */
const signs = ['data/landing/_markers', 'data/silver/social_metrics', 'chk/silver', 'artifacts/gold_cutoff.json'];

/** Looks at the root, and at `project/` in it, where the original keeps its data by default. */
export async function findOriginalProject(
  context: Context,
  tables: readonly Table[],
): Promise<OriginalProject | undefined> {
  const { store, env } = context;
  if (store.kind !== 'local') return undefined;
  const root = [store.locate(''), store.locate('project')].find(
    (folder) => signs.some((sign) => existsSync(join(folder, sign))) || hasArtistFolders(join(folder, 'data/bronze')),
  );
  if (!root || (await hasOurTables(context, tables))) return undefined;
  const moved = originalFolder(env, 'LANDING_DIR');
  const landing = moved && existsSync(moved) ? moved : join(root, 'data/landing');
  const newRoot = 'new-lake';
  return { root, new_root: newRoot, import_command: `pipeline run --root ${newRoot} --from ${pathWord(landing)}` };
}

/** The original partitions bronze by artist too. */
function hasArtistFolders(bronze: string): boolean {
  const namesIn = (folder: string): string[] => {
    try {
      return readdirSync(folder);
    } catch {
      return [];
    }
  };
  const day = namesIn(bronze).find((name) => name.startsWith('ingest_date='));
  return day !== undefined && namesIn(join(bronze, day)).some((name) => name.startsWith('artist='));
}

async function hasOurTables({ store }: Context, tables: readonly Table[]): Promise<boolean> {
  const { openTable, stateProperty } = await import('../../../lake/snapshot.ts');
  const snapshots = await Promise.all(tables.map((table) => openTable(store, table).catch(() => undefined)));
  return snapshots.some((snapshot) => snapshot?.metadata?.configuration?.[stateProperty] !== undefined);
}

export function describeOriginalProject({ root }: OriginalProject): string {
  return `${root} is a project of the original Spark tool, whose tables have other columns than ours.`;
}

/** What `status`, `scaffold` and `doctor` answer there, under their usual JSON keys. */
export function originalProjectOutcome(command: string, context: Context, project: OriginalProject): Outcome {
  const root = context.store.locate('');
  const detail = describeOriginalProject(project);
  const fix = `Import it with: ${project.import_command}`;
  const usualKeys = {
    status: { root, tables: [], kpop: null, stuck_jobs: [], pending: [fix] },
    scaffold: { root, folders: [] },
    doctor: { ok: false, findings: [{ check: 'store', status: 'fault', detail, fix }] },
  }[command];
  return {
    json: { ...usualKeys, original_project: project },
    text: [
      detail,
      'Nothing was changed. Import its landing files into a new lake:',
      `\n  ${project.import_command}\n`,
      `Then put PIPELINE_ROOT=${project.new_root} in .env.`,
    ].join('\n'),
    failure: command === 'doctor' ? new PipelineError('This is not a lake yet. Import it as shown.') : undefined,
  };
}
