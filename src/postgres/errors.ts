// Turns the driver's errors into messages that say what to do, and tells which failures are worth a retry.
import { codeOf, messageOf, PipelineError, tryLaterError } from '../runtime/errors.ts';
import { describeAddress, type Address } from './address.ts';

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

export function explainError(error: unknown, address: Address): PipelineError {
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
