// Random lives of a lake. Each must end as a fresh lake of the imports that remain. HISTORIES=100 plays more.
import { cpSync, existsSync, rmSync } from 'node:fs';
import { basename } from 'node:path';
import { expect, test } from 'vitest';
import type { Context } from '../../src/engine/context.ts';
import { nameTable } from '../../src/engine/tables.ts';
import type { InputFile } from '../../src/input/spec.ts';
import { localStore } from '../../src/lake/local-store.ts';
import { openTable } from '../../src/lake/snapshot.ts';
import { importFiles } from '../../src/pipelines/bicycle/files.ts';
import { checkBicycle } from '../../src/pipelines/bicycle/upkeep.ts';
import { importReviews } from '../../src/pipelines/review/files/import.ts';
import { checkReviewTables } from '../../src/pipelines/review/upkeep.ts';
import { seededRandom } from '../../src/runtime/random.ts';
import type { Finding } from '../../src/steps/finding.ts';
import { maintain } from '../../src/upkeep/maintain.ts';
import { findTable } from '../../src/upkeep/tables.ts';
import { listImports, undoImport } from '../../src/upkeep/undo.ts';
import { ndjson, sandbox } from '../support/cli.ts';
import { testContext } from '../support/context.ts';

interface Pipeline {
  /** The table that takes the rows, and the one that is computed from it. */
  tables: [string, string];
  /** A row with one of a few keys, so that files overlap, and with values that tell the files apart. */
  row(key: number, file: number): object;
  load(context: Context, file: InputFile): Promise<unknown>;
  check(context: Context): Promise<Finding[]>;
  /** The causes for which an undo may refuse. */
  refusal: RegExp;
}

const pipelines: Record<string, Pipeline> = {
  review: {
    tables: ['reviews', 'review_jobs'],
    row: (key, file) => ({
      job_id: `job-${key % 5}`,
      review_id: key,
      review_text: `from file ${file}`,
      rating: 1 + ((key + file) % 5),
      review_date: '2025-09-10',
    }),
    load: (context, file) => importReviews(context, [file], {}),
    check: checkReviewTables,
    refusal: /has lost reviews of/,
  },
  bicycle: {
    tables: ['bicycle', 'bicycle_hourly'],
    row: (key, file) => ({
      stt_id: `ST-${key % 2}`,
      tot_prk_cnt: (key * 7 + file * 3) % 11,
      crt_dttm: new Date(Date.parse('2025-01-12T14:20:00Z') + key * 300_000).toISOString(),
    }),
    load: (context, file) => importFiles(context, [file.path], {}),
    check: checkBicycle,
    refusal: /later imports also held/,
  },
};

const histories = Number(process.env.HISTORIES ?? 2);
const steps = 16;
const silent = { debug() {}, info() {}, warn() {}, progress() {} };
const nameOf = ({ source }: { source: string | null }) => basename(source!, '.ndjson');

async function rowsOf({ engine, store }: Context, { tables }: Pipeline) {
  const rows = [];
  for (const name of tables) {
    await nameTable(engine, await openTable(store, findTable(name)));
    rows.push(await engine.query(`SELECT COLUMNS(name -> name NOT LIKE 'import%') FROM ${name} ORDER BY ALL`));
  }
  return rows;
}

async function play(name: string, pipeline: Pipeline, seed: number, shared: Context) {
  const random = seededRandom(seed);
  const below = (count: number) => Math.floor(random() * count);
  const folder = sandbox();
  const open = (lake: string): Context => ({ ...shared, store: localStore(folder.path(lake)) });
  const lake = open('lake');
  const [source, derived] = pipeline.tables.map((table) => findTable(table).path) as [string, string];
  const story: string[] = [`${name}, seed ${seed}`];
  const backups: InputFile[][] = [];
  let imported: InputFile[] = [];

  async function importNew() {
    const rows = Array.from({ length: 4 }, () => pipeline.row(below(16), story.length));
    const file = { source: `file-${story.length}`, path: folder.write(`file-${story.length}.ndjson`, ndjson(rows)) };
    story.push(`import ${file.source}`);
    await pipeline.load(lake, file);
    imported = [...imported, file];
  }

  async function undo() {
    const imports = await listImports(lake);
    expect(imports.map(nameOf), story.join('\n')).toEqual(imported.map((file) => file.source));
    if (imports.length === 0) return;
    const chosen = imports[below(imports.length)]!;
    const [id, undone] = [chosen.id, nameOf(chosen)];
    try {
      await undoImport(lake, id, { dryRun: false });
      story.push(`undo ${undone}`);
      imported = imported.filter((file) => file.source !== undone);
    } catch (error) {
      expect(String(error), story.join('\n')).toMatch(pipeline.refusal);
      story.push(`refused to undo ${undone}`);
    }
  }

  async function backUp() {
    story.push(`backup ${backups.length}`);
    cpSync(folder.path('lake'), folder.path(`backup-${backups.length}`), { recursive: true });
    backups.push(imported);
  }

  async function restore() {
    const [backup, part] = [
      below(backups.length),
      ['data', source, source, derived, 'data/review/duplicates'][below(5)]!,
    ];
    story.push(`restore ${part} from backup ${backup}`);
    rmSync(folder.path(`lake/${part}`), { recursive: true, force: true });
    const copy = folder.path(`backup-${backup}/${part}`);
    if (existsSync(copy)) cpSync(copy, folder.path(`lake/${part}`), { recursive: true });
    if (part === 'data' || part === source) imported = backups[backup]!;
  }

  async function keepUp() {
    story.push('maintain');
    await maintain(lake, { grace: 0 });
  }

  await importNew();
  await backUp();
  const actions = [importNew, importNew, importNew, importNew, undo, undo, backUp, restore, keepUp];
  for (let step = 0; step < steps; step++) await actions[below(actions.length)]!();
  // A restore is noticed by the next command that writes.
  await importNew();

  const fresh = open('fresh');
  for (const file of imported) await pipeline.load(fresh, file);
  expect(await rowsOf(lake, pipeline), story.join('\n')).toEqual(await rowsOf(fresh, pipeline));
  expect(
    (await pipeline.check(lake)).filter(({ status }) => status === 'fault'),
    story.join('\n'),
  ).toEqual([]);
  return story;
}

test.each(Object.entries(pipelines))(
  '%s: imports, backups, restores, undos and maintain end as a fresh lake does',
  async (name, pipeline) => {
    const shared = testContext({ log: silent });
    const stories = [];
    for (let seed = 1; seed <= histories; seed++) stories.push(...(await play(name, pipeline, seed, shared)));
    expect(stories.map((step) => step.split(' ')[0])).toEqual(expect.arrayContaining(['undo', 'restore', 'maintain']));
  },
  histories * 60_000,
);
