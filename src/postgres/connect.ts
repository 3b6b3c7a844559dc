// Opens a connection under libpq's rules for SSL and for logging in.
import type { Client } from 'pg';
import { codeOf, messageOf, PipelineError } from '../runtime/errors.ts';
import { describeAddress, type Address } from './address.ts';
import type { AuthMethod } from './security.ts';
import { tlsOptions } from './tls.ts';

/**
 * Logs in, holding the server to `channel_binding` and `require_auth`, which the driver does not do. The connection is
 * cut as soon as the server asks for another method, before any password is sent.
 */
async function logIn(client: Client, address: Address): Promise<void> {
  const { connection } = client;
  let refusal: PipelineError | undefined;
  let hasAuthenticated = false;
  function check(method: AuthMethod, bindsChannel = false): void {
    const needsBinding = address.channelBinding === 'require' && !bindsChannel;
    if (!needsBinding && address.authMethods.includes(method)) return;
    const setting = needsBinding ? 'channel_binding=require' : 'require_auth';
    refusal ??= new PipelineError(
      `PostgreSQL at ${describeAddress(address)} offers the login method "${method}"${needsBinding ? ' without channel binding' : ''}, ` +
        `which ${setting} forbids. Check that this is the right server, and its pg_hba.conf.`,
    );
    connection.stream.destroy();
  }
  const sendsPassword = (method: AuthMethod) => (): void => {
    check(method);
    hasAuthenticated = true;
  };
  connection.on('authenticationCleartextPassword', sendsPassword('password'));
  connection.on('authenticationMD5Password', sendsPassword('md5'));
  connection.on('authenticationSASL', ({ mechanisms }: { mechanisms: string[] }) =>
    check('scram-sha-256', mechanisms.includes('SCRAM-SHA-256-PLUS')),
  );
  // Only this last message proves that the server knows the password too.
  connection.on('authenticationSASLFinal', () => {
    hasAuthenticated = true;
  });

  await client.connect().catch((error: unknown) => Promise.reject(refusal ?? error));
  if (!hasAuthenticated) check('none');
  if (refusal) throw refusal;
}

export async function connect(address: Address): Promise<Client> {
  const { default: pg } = await import('pg');
  const { host, port, database, user, password, options, sslMode, channelBinding } = address;
  const attempt = async (encrypted: boolean): Promise<Client> => {
    const client = new pg.Client({
      host,
      port,
      database,
      user,
      password() {
        if (password !== undefined) return password;
        throw new PipelineError(`PostgreSQL at ${describeAddress(address)} asks for a password: set PGPASSWORD.`);
      },
      ssl: encrypted && (await tlsOptions(address)),
      ...{
        sslnegotiation: encrypted && address.directTls ? 'direct' : 'postgres',
        enableChannelBinding: encrypted && channelBinding !== 'disable',
      },
      application_name: address.applicationName,
      connectionTimeoutMillis: address.connectTimeoutSeconds * 1000,
      keepAlive: true,
    });
    // Given empty options, the driver would send PGOPTIONS, whose search path a pooler refuses.
    Object.assign((client as Client & { connectionParameters: object }).connectionParameters, { options });
    // A lost connection also fails the statement in progress, or the next one, and is reported there.
    client.on('error', () => {});
    try {
      await logIn(client, address);
      return client;
    } catch (error) {
      await client.end();
      throw error;
    }
  };

  if (sslMode === 'disable' || host.startsWith('/')) return attempt(false);
  if ((sslMode !== 'allow' && sslMode !== 'prefer') || channelBinding === 'require') return attempt(true);
  return attempt(sslMode === 'prefer').catch((error) => {
    const wrongTransport = codeOf(error) === '28000' || /does not support SSL|SSL required/.test(messageOf(error));
    if (!wrongTransport) throw error;
    // If the other transport is not on offer, the first refusal is the one that explains.
    return attempt(sslMode !== 'prefer').catch((second) =>
      Promise.reject(/does not support SSL/.test(messageOf(second)) ? error : second),
    );
  });
}
