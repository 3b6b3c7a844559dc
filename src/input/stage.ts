import type { Relation } from '../engine/engine.ts';
import { messageOf } from '../runtime/errors.ts';
import { smallFileBytes } from './limits.ts';
import { parseFiles } from './parse-files.ts';
import { type Part, type Refuse, tryOrRefuse } from './part.ts';
import type { Reading, Scan } from './source.ts';
import { typedSql } from './typing.ts';

export interface Stage {
  /** Puts these parts' rows in the table, in place of any that they had there, and returns the table. */
  add(parts: Part[]): Promise<Relation>;
}

/** The table of typed rows. DuckDB scans the files that it can, and JavaScript parses the rest. */
export function createStage(reading: Reading, refuse: Refuse): Stage {
  const { context, spec, options } = reading;
  let staged: Relation | undefined;

  // `rowid` must follow the files' order, so no join may go in here. DuckDB makes one of any `IN` with five items.
  async function insert(raw: string): Promise<void> {
    const sql = `SELECT *, CASE WHEN _reparse THEN '' END AS _problem FROM (${typedSql(spec, options, raw)})`;
    if (staged) await context.local.query(`INSERT INTO {{staged}} ${sql}`, { staged });
    else staged = (await context.local.materialize(sql)).relation;
  }

  /** Scans files of one shape together, and returns the parts that are left for JavaScript. */
  async function scan(group: Part[]): Promise<Part[]> {
    const scans = group.map((part) => part.source?.scan as Scan);
    const file =
      group.length === 1 ? `${group[0]?.index}` : `[${group.map(({ index }) => index)}][file_index::BIGINT + 1]`;
    for (const part of group) part.keysAtScan = reading.keys.size;
    try {
      const raw = `SELECT ${file} AS _file, * FROM (${scans[0]?.sql(scans.map(({ path }) => path))})`;
      // Each file would get blocks of its own in the table. Sorting, in the order they have, packs small ones together.
      const areManyAndSmall = group.length > 8 && group.every(({ source }) => source!.size < smallFileBytes);
      await insert(areManyAndSmall ? `${raw} ORDER BY row_number() OVER ()` : raw);
      return [];
    } catch (error) {
      if (!/^(Invalid|Conversion|IO|Not implemented)/.test(messageOf(error)) || /No space/.test(messageOf(error)))
        throw error;
      context.log.debug(`DuckDB could not scan ${group[0]?.name}: ${messageOf(error).split('\n', 1)[0]}`);
      const left: Part[] = [];
      for (const part of group) left.push(...(await retry(part, group.length > 1, error)));
      return left;
    }
  }

  /** After a failed scan: alone, if the fault may have been another file's, and then from a cleaned copy. */
  async function retry(part: Part, wasInGroup: boolean, error: unknown): Promise<Part[]> {
    const source = part.source!;
    const { cleanedCopy, refusal, ...rest } = source.scan!;
    if (!refusal && source.size <= smallFileBytes) return [part];
    if (wasInGroup) return scan([part]);
    if (!refusal && !cleanedCopy) return [part];
    await tryOrRefuse(part, refuse, async () => {
      if (!cleanedCopy) throw refusal?.(error);
      part.source = { ...source, scan: { ...rest, path: await cleanedCopy() } };
    });
    return part.source ? scan([part]) : [];
  }

  return {
    async add(parts) {
      const files = parts.map(({ index }) => index);
      if (staged) await context.local.query('DELETE FROM {{staged}} WHERE _file IN ($files)', { staged, files });
      const toParse = parts.filter(({ source }) => source && !source.scan);
      for (const group of groupByShape(parts)) toParse.push(...(await scan(group)));
      if (toParse.length > 0 || !staged) await insert(await parseFiles(reading, toParse, refuse));
      return staged!;
    },
  };
}

/** The parts that DuckDB can scan, in groups that one query can read. */
function groupByShape(parts: Part[]): Part[][] {
  const groups = new Map<string, Part[]>();
  for (const part of parts) {
    const shape = part.source?.scan?.shape;
    if (shape === undefined) continue;
    const group = groups.get(shape) ?? [];
    group.push(part);
    groups.set(shape, group);
  }
  return [...groups.values()];
}
