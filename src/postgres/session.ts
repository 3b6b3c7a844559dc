import type { Log } from '../runtime/log.ts';
import type { Address } from './address.ts';
import { connect } from './connect.ts';
import { explainError } from './errors.ts';

/** Runs one statement and returns its rows. */
export type Query = <Result = Record<string, unknown>>(sql: string, values?: unknown[]) => Promise<Result[]>;

/** A pooler may hand each transaction to another server connection, so all work and all settings go inside one. */
export interface Session {
  query: Query;
  begin(mode?: string): Promise<void>;
}

/** Runs `work` on a connection of its own. Closing it rolls back whatever `work` has not committed. */
export async function withSession<Result>(
  log: Log,
  address: Address,
  work: (session: Session) => Promise<Result>,
): Promise<Result> {
  const fail = (error: unknown): never => {
    throw explainError(error, address);
  };
  if (address.ignored.length > 0)
    log.warn(`These database URL parameters have no effect: ${address.ignored.join(', ')}`);
  const client = await connect(address).catch(fail);
  const query: Query = async (sql, values) => (await client.query(sql, values).catch(fail)).rows;
  const searchPath = address.schemas.map((schema) => client.escapeIdentifier(schema)).join(', ');
  async function begin(mode = ''): Promise<void> {
    await query(`BEGIN ${mode}`);
    if (searchPath) await query(`SET LOCAL search_path TO ${searchPath}`);
  }
  try {
    return await work({ query, begin });
  } finally {
    await client.end();
  }
}

/**
 * Makes the table if it is missing, with the columns that `define` gives. Two sessions that both run CREATE TABLE IF NOT
 * EXISTS can collide, so they take turns.
 */
export async function ensureTable(
  { query, begin }: Session,
  quotedName: string,
  define: () => string | Promise<string>,
): Promise<void> {
  await begin();
  const [table] = await query<{ found: boolean }>('SELECT to_regclass($1) IS NOT NULL AS found', [quotedName]);
  if (!table!.found) {
    const columns = await define();
    await query('SELECT pg_advisory_xact_lock(hashtext($1))', [quotedName]);
    await query(`CREATE TABLE IF NOT EXISTS ${quotedName} (${columns})`);
  }
  await query('COMMIT');
}

/**
 * Starts a transaction that is the table's only writer and sees one snapshot; readers go on. The snapshot is taken by the
 * first query after the lock, so it holds whatever the previous writer committed.
 */
export async function beginAsOnlyWriter({ query, begin }: Session, quotedName: string): Promise<void> {
  await begin('ISOLATION LEVEL REPEATABLE READ');
  await query("SET LOCAL TIME ZONE 'UTC'");
  await query(`LOCK TABLE ${quotedName} IN SHARE ROW EXCLUSIVE MODE`);
}
