// Rows that were taken under a clock that ran ahead. They move every "as of" into the future until they are undone.
import { createHash } from 'node:crypto';
import type { Context } from '../../../engine/context.ts';
import { scanTable } from '../../../engine/tables.ts';
import { filesInRange } from '../../../lake/files.ts';
import { openTable, type Snapshot } from '../../../lake/snapshot.ts';
import { hourMs } from '../../../runtime/time.ts';
import { fault, type Finding, warning } from '../../../steps/finding.ts';
import { commandFor } from '../../../terminal/hints.ts';
import { bronzeTable } from './tables.ts';

interface ImportKey {
  file: string | null;
  first_batch: number;
  ingested_at: number;
}

export interface WrongClock {
  problem: string;
  fix: string;
  /** The ids that `undo` takes. */
  imports: string[];
}

const toleranceMs = hourMs;
const maxNamed = 3;

// A file's own times may be hours ahead, by its zone. Only a wrong clock puts the time of taking there too.
const futureImportsSql = `SELECT
    landing_file AS file, min(ingest_batch) AS first_batch, min(ingested_at) AS ingested_at, max(fetched_at) AS last_fetch
  FROM {{bronze}}
  WHERE ingested_at > $latest
  GROUP BY landing_file, CASE WHEN landing_file IS NULL THEN ingest_batch END
  HAVING max(fetched_at) > $latest
  ORDER BY first_batch, file`;

/** What `undo` calls an import. */
export function importId({ file, first_batch, ingested_at }: ImportKey): string {
  return `kpop-${createHash('sha256').update(`${file} ${first_batch} ${ingested_at}`).digest('hex').slice(0, 7)}`;
}

/** Where nothing is wrong, the files' statistics say so and no file is read. */
export async function findWrongClock(context: Context, bronze: Snapshot): Promise<WrongClock | undefined> {
  const { engine, now } = context;
  const latest = now() + toleranceMs;
  const files = filesInRange(filesInRange(bronze.files, 'ingested_at', latest), 'fetched_at', latest);
  if (files.length === 0) return undefined;
  const params = { bronze: await scanTable(engine, bronze, { files }), latest };
  const found = await engine.query<ImportKey & { last_fetch: number }>(futureImportsSql, params);
  if (found.length === 0) return undefined;

  const time = (ms: number): string => `${new Date(ms).toISOString().slice(0, 16)}Z`;
  const imports = found.map(importId);
  const commands = imports.slice(0, maxNamed).map((id) => `\`${commandFor(context, `undo ${id}`)}\``);
  const more = imports.length > maxNamed ? ` and the ${imports.length - maxNamed} after them` : '';
  const lastFetch = found.reduce((last, { last_fetch }) => Math.max(last, last_fetch), 0);
  return {
    problem: `The lake has counts dated up to ${time(lastFetch)}, and the clock says ${time(now())}`,
    fix: `If the clock is right, they were taken under a wrong one: run ${commands.join(', ')}${more}. If not, set it, and undo what was fetched since it went wrong.`,
    imports,
  };
}

/** For `doctor`. */
export async function checkClock(context: Context): Promise<Finding[]> {
  const wrong = await findWrongClock(context, await openTable(context.store, bronzeTable));
  return wrong ? [(context.env.PIPELINE_NOW ? warning : fault)('clock', wrong.problem, wrong.fix)] : [];
}
