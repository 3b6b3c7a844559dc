import { codeOf, messageOf, PipelineError, tryLaterError } from '../runtime/errors.ts';
import type { Log } from '../runtime/log.ts';
import { describeAddress, type Address } from './address.ts';
import { connect } from './connect.ts';

/** Runs one statement and returns its rows. */
export type Query = <Result = Record<string, unknown>>(sql: string, values?: unknown[]) => Promise<Result[]>;

/** A pooler may hand each transaction to another server connection, so all work and all settings go inside one. */
export interface Session {
  query: Query;
  begin(mode?: string): Promise<void>;
}

/** Network failures, and the SQLSTATEs of a server that is full, restarting or in a conflict. */
const passingFailure =
  /^(?:E(?:CONN\w+|TIMEDOUT|HOSTUNREACH|NETUNREACH|NOTFOUND|AI_AGAIN|PIPE|NOENT)|080..|40...|53300|55P03|57P0.)$/;

/** PgBouncer gives nearly every error the code 08P01, so only the text tells which ones pass. */
const passingPoolerFailure =
  /no more connections|timeout|cannot connect|conn crashed|login has been failing|shutting down|is disabled|not allow connections|connect failed/i;

const poolerAdvice: [message: RegExp, advice: string][] = [
  [/authentication failed|no such user|password|login rejected/i, 'Check the user name, the credentials and sslmode.'],
  [/no such database/i, "Check the database name in the URL against the pooler's list."],
  [/startup parameter/i, 'The pooler does not pass on options: remove them from the URL and PGOPTIONS.'],
  [/statement pooling/i, 'Use a pool in transaction or session mode.'],
  [/SSL required/i, 'Use sslmode=require or stronger.'],
];

const advice: [code: RegExp, advice: string][] = [
  [/^28/, 'Check the user name, the credentials and sslmode.'],
  [/^3D/, 'Check the database name in the URL.'],
  [/^42501/, 'Grant that right, or connect as another user.'],
  [/^42(?:P01|703)/, 'Check that the URL names the right database and schema.'],
  [/ALTNAME/, 'Connect by a name that the certificate holds.'],
  [/CERT|SIGNATURE/, "Name the server's certificate authority with sslrootcert=FILE in the URL."],
];

function explain(error: unknown, address: Address): PipelineError {
  if (error instanceof PipelineError) return error;
  const code = codeOf(error) ?? '';
  // A refusal on both IPv4 and IPv6 comes with no message.
  const failure = `PostgreSQL at ${describeAddress(address)}: ${messageOf(error) || code}.`;
  const isPooler = code === '08P01';
  const passes = isPooler ? passingPoolerFailure.test(messageOf(error)) : passingFailure.test(code);
  if (passes || /Connection terminated|timeout expired|not queryable/.test(failure)) {
    return tryLaterError(`${failure} Check that the server is up, then run again.`, error);
  }
  const next =
    (isPooler ? poolerAdvice : advice).find(([pattern]) => pattern.test(isPooler ? failure : code))?.[1] ??
    'Nothing was changed there.';
  return new PipelineError(`${failure} ${next}`, undefined, { cause: error });
}

/** Runs `work` on a connection of its own. Closing it rolls back whatever `work` has not committed. */
export async function withSession<Result>(
  log: Log,
  address: Address,
  work: (session: Session) => Promise<Result>,
): Promise<Result> {
  const fail = (error: unknown): never => {
    throw explain(error, address);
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
