import type { AddFile } from '../lake/actions.ts';
import { commit, CommitConflict } from '../lake/commit.ts';
import { statsOf } from '../lake/files.ts';
import { upkeepOperations } from '../lake/history.ts';
import { isAnyMissing } from '../lake/missing-files.ts';
import type { Snapshot } from '../lake/snapshot.ts';
import type { Context } from './context.ts';
import { withScope } from './engine.ts';
import { rowsPerFile, scanTable, stageAppend } from './tables.ts';

const smallFileRows = 20_000;
/** A routine run merges a partition's small files once there are this many. */
const routineMinFiles = 16;
const extraGroups = 2;

const rowsIn = (file: AddFile): number => statsOf(file).numRecords ?? Infinity;

/** Groups of small files to merge, each within one partition. Partitions with fewer than `minFiles` are left alone. */
export function planCompaction(snapshot: Snapshot, minFiles = 2): AddFile[][] {
  const partitions = new Map<string, AddFile[]>();
  for (const file of snapshot.files) {
    const key = JSON.stringify(Object.entries(file.partitionValues).sort());
    if (!partitions.has(key)) partitions.set(key, []);
    partitions.get(key)!.push(file);
  }
  return [...partitions.values()]
    .filter((files) => files.length >= minFiles)
    .map((files) => files.filter((file) => rowsIn(file) < smallFileRows))
    .filter((files) => files.length >= minFiles)
    .flatMap(pack);
}

/** Merges each group into one file. The rows and every step's progress stay as they are. */
export async function compact(context: Context, snapshot: Snapshot, groups: AddFile[][]): Promise<Snapshot> {
  if (groups.length === 0) return snapshot;
  const add: AddFile[] = [];
  for (const files of groups) {
    const staged = await withScope(context.engine, async (engine) =>
      stageAppend(engine, snapshot, { sql: `SELECT * FROM ${await scanTable(engine, snapshot, { files })}` }),
    );
    add.push(...staged.add);
  }
  return commit(context, snapshot, {
    operation: upkeepOperations.compact,
    add,
    remove: groups.flat(),
    dataChange: false,
  });
}

/** Whether some partition has enough small files for a routine compaction. */
export function isCrowded(snapshot: Snapshot): boolean {
  return planCompaction(snapshot, routineMinFiles).length > 0;
}

/** The crowded partitions and a few others, since yesterday's partition of a stream gets no more files to crowd it. */
function planRoutineCompaction(snapshot: Snapshot): AddFile[][] {
  const crowded = new Set(planCompaction(snapshot, routineMinFiles).flat());
  if (crowded.size === 0) return [];
  const groups = planCompaction(snapshot);
  const others = groups.filter((group) => !crowded.has(group[0]!)).slice(0, extraGroups);
  return [...groups.filter((group) => crowded.has(group[0]!)), ...others];
}

/** For after a commit. It costs nothing until a partition is crowded, and gives way to any other writer. */
export async function compactIfNeeded(context: Context, snapshot: Snapshot, spared: AddFile[] = []): Promise<void> {
  const groups = planRoutineCompaction({ ...snapshot, files: snapshot.files.filter((file) => !spared.includes(file)) });
  try {
    await compact(context, snapshot, groups);
  } catch (error) {
    if (error instanceof CommitConflict) return;
    if (!(await isAnyMissing(snapshot, groups.flat()).catch(() => false))) throw error;
    context.log.warn(
      `${snapshot.table.name} was not compacted: a file is gone. \`pipeline doctor\` checks the tables.`,
    );
  }
}

function pack(files: AddFile[]): AddFile[][] {
  const groups: AddFile[][] = [];
  let rows = Infinity;
  for (const file of files.toSorted((a, b) => a.modificationTime - b.modificationTime)) {
    if (rows >= rowsPerFile) {
      groups.push([]);
      rows = 0;
    }
    groups.at(-1)!.push(file);
    rows += rowsIn(file);
  }
  return groups.filter((group) => group.length > 1);
}
