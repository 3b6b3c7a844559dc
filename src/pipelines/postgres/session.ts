import { readFile } from 'node:fs/promises';
import type { ConnectionOptions } from 'node:tls';
import type { Client } from 'pg';
import { codeOf, messageOf, PipelineError, tryLaterError } from '../../runtime/errors.ts';
import { describeAddress, type Address } from './address.ts';

/** Runs one statement and returns its rows. */
export type Query = <Result = Record<string, unknown>>(sql: string, values?: unknown[]) => Promise<Result[]>;

/** Network failures, and the SQLSTATEs of a server that is full, restarting or in a conflict. */
const passingFailure =
  /^(?:E(?:CONN\w+|TIMEDOUT|HOSTUNREACH|NETUNREACH|NOTFOUND|AI_AGAIN|PIPE|NOENT)|08...|40...|53300|55P03|57P0.)$/;

const advice: [code: RegExp, advice: string][] = [
  [/^28/, 'Check the user name, the credentials and sslmode.'],
  [/^3D/, 'Check the database name in the URL.'],
  [/^42501/, 'Grant that right, or connect as another user.'],
  [/^42(?:P01|703)/, 'Check that the URL names the right database and schema.'],
  [/CERT|SIGNATURE/, "Name the server's certificate authority with sslrootcert=FILE in the URL."],
];

function explain(error: unknown, address: Address): PipelineError {
  if (error instanceof PipelineError) return error;
  const code = codeOf(error) ?? '';
  // A refusal on both IPv4 and IPv6 comes with no message.
  const failure = `PostgreSQL at ${describeAddress(address)}: ${messageOf(error) || code}.`;
  if (passingFailure.test(code) || /Connection terminated|timeout expired|not queryable/.test(failure)) {
    return tryLaterError(`${failure} Check that the server is up, then run again.`, error);
  }
  const next = advice.find(([pattern]) => pattern.test(code))?.[1] ?? 'Nothing was changed.';
  return new PipelineError(`${failure} ${next}`, undefined, { cause: error });
}

/** As in libpq: only the verify modes, or `require` with an authority, check the server's certificate. */
async function tlsOptions({ sslMode, sslFiles }: Address): Promise<ConnectionOptions> {
  const read = async (path?: string): Promise<Buffer | undefined> =>
    path === undefined || path === 'system'
      ? undefined
      : readFile(path).catch((error) => {
          throw new PipelineError(`Cannot read the SSL file ${path} (${codeOf(error)}): check the database URL.`);
        });
  return {
    ca: await read(sslFiles.ca),
    cert: await read(sslFiles.cert),
    key: await read(sslFiles.key),
    rejectUnauthorized: sslMode.startsWith('verify') || (sslMode === 'require' && sslFiles.ca !== undefined),
    ...(sslMode !== 'verify-full' && { checkServerIdentity: () => undefined }),
  };
}

async function connect(address: Address): Promise<Client> {
  const { default: pg } = await import('pg');
  const { host, port, database, user, password, options, sslMode } = address;
  const attempt = async (encrypted: boolean): Promise<Client> => {
    const client = new pg.Client({
      ...{ host, port, database, user, options },
      password() {
        if (password !== undefined) return password;
        throw new PipelineError(`PostgreSQL at ${describeAddress(address)} asks for a password: set PGPASSWORD.`);
      },
      ssl: encrypted && (await tlsOptions(address)),
      application_name: 'pipeline',
      connectionTimeoutMillis: address.connectTimeoutSeconds * 1000,
      keepAlive: true,
    });
    // A lost connection also fails the statement in progress, or the next one, and is reported there.
    client.on('error', () => {});
    try {
      await client.connect();
      return client;
    } catch (error) {
      await client.end();
      throw error;
    }
  };

  if (sslMode === 'disable' || host.startsWith('/')) return attempt(false);
  if (sslMode !== 'allow' && sslMode !== 'prefer') return attempt(true);
  return attempt(sslMode === 'prefer').catch((error) => {
    const wrongTransport = codeOf(error) === '28000' || /does not support SSL/.test(messageOf(error));
    if (!wrongTransport) throw error;
    return attempt(sslMode !== 'prefer');
  });
}

/** Runs `work` on a connection of its own. Closing it rolls back whatever `work` has not committed. */
export async function withSession<Result>(address: Address, work: (query: Query) => Promise<Result>): Promise<Result> {
  const fail = (error: unknown): never => {
    throw explain(error, address);
  };
  const client = await connect(address).catch(fail);
  try {
    return await work(async (sql, values) => (await client.query(sql, values).catch(fail)).rows);
  } finally {
    await client.end();
  }
}

export async function tableExists(query: Query, quotedName: string): Promise<boolean> {
  const [row] = await query<{ found: boolean }>('SELECT to_regclass($1) IS NOT NULL AS found', [quotedName]);
  return row!.found;
}

/** Two sessions that both run CREATE TABLE IF NOT EXISTS can collide, so they take turns. */
export async function createTable(query: Query, quotedName: string, columns: string): Promise<void> {
  await query('BEGIN');
  await query('SELECT pg_advisory_xact_lock(hashtext($1))', [quotedName]);
  await query(`CREATE TABLE IF NOT EXISTS ${quotedName} (${columns})`);
  await query('COMMIT');
}

/**
 * Starts a transaction that is the table's only writer and sees one snapshot; readers go on. The snapshot is taken by the
 * first query after the lock, so it holds whatever the previous writer committed.
 */
export async function beginAsOnlyWriter(query: Query, quotedName: string): Promise<void> {
  await query('BEGIN ISOLATION LEVEL REPEATABLE READ');
  await query("SET LOCAL TIME ZONE 'UTC'");
  await query(`LOCK TABLE ${quotedName} IN SHARE ROW EXCLUSIVE MODE`);
}
