// Turns the driver's errors into messages that say what to do, and tells which failures are worth a retry.
import { codeOf, messageOf, PipelineError, tryLaterError } from '../runtime/errors.ts';
import type { Log } from '../runtime/log.ts';
import { type Address, describeAddress } from './address.ts';
import { connect } from './connect.ts';

/** Network failures, and the SQLSTATEs of a server that is full, restarting or in a conflict. */
const transientCode =
  /^(?:E(?:CONN\w+|TIMEDOUT|HOSTUNREACH|NETUNREACH|NOTFOUND|AI_AGAIN|PIPE|NOENT)|080..|40...|53300|55P03|57P0.)$/;

/** The driver's own errors have no code. */
const lostConnection = /Connection terminated|timeout expired|not queryable/;

/** PgBouncer gives nearly every error this code, so only the text tells a full pool from a wrong password. */
const poolerCode = '08P01';
const transientPoolerMessage =
  /no more connections|timeout|cannot connect|conn crashed|login has been failing|shutting down|is disabled|not allow connections|connect failed/i;

const poolerAdvice: [message: RegExp, advice: string][] = [
  [/authentication failed|no such user|password|login rejected/i, 'Check the user name, the credentials and sslmode.'],
  [/no such database/i, "Check the database name in the URL against the pooler's list."],
  [/startup parameter/i, 'The pooler does not pass on options: remove them from the URL and PGOPTIONS.'],
  [/statement pooling/i, 'Use a pool in transaction or session mode.'],
  [/SSL required/i, 'Use sslmode=require or stronger.'],
];

const serverAdvice: [code: RegExp, advice: string][] = [
  [/^28/, 'Check the user name, the credentials and sslmode.'],
  [/^3D/, 'Check the database name in the URL.'],
  [/^42501/, 'Grant that right, or connect as another user.'],
  [/^42(?:P01|703)/, 'Check that the URL names the right database and schema.'],
  [/ALTNAME/, 'Connect by a name that the certificate holds.'],
  [/CERT|SIGNATURE/, "Name the server's certificate authority with sslrootcert=FILE in the URL."],
];

function adviceOn(code: string, message: string): string | undefined {
  if (code === poolerCode) return poolerAdvice.find(([pattern]) => pattern.test(message))?.[1];
  return serverAdvice.find(([pattern]) => pattern.test(code))?.[1];
}

function isTransient(code: string, message: string): boolean {
  if (lostConnection.test(message)) return true;
  return code === poolerCode ? transientPoolerMessage.test(message) : transientCode.test(code);
}

function explainError(error: unknown, address: Address): PipelineError {
  if (error instanceof PipelineError) return error;
  const code = codeOf(error) ?? '';
  // A refusal on both IPv4 and IPv6 comes with no message.
  const message = messageOf(error) || code;
  const failure = `PostgreSQL at ${describeAddress(address)}: ${message}.`;
  if (isTransient(code, message))
    return tryLaterError(`${failure} Check that the server is up, then run again.`, error);
  const advice = adviceOn(code, message) ?? 'Nothing was changed there.';
  return new PipelineError(`${failure} ${advice}`, undefined, { cause: error });
}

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
