// Recognises a folder that the original K-POP tool wrote, whose tables must be imported and not written to.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Context } from '../../../engine/context.ts';
import type { Table } from '../../../lake/schema.ts';
import { PipelineError } from '../../../runtime/errors.ts';
import type { Outcome } from '../../../terminal/command.ts';
import { pathWord } from '../../../terminal/path-word.ts';
import { originalFolder } from './environment.ts';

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
