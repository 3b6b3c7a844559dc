// libpq's SSL modes and files, as Node's TLS options.
import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import type { ConnectionOptions } from 'node:tls';
import type { Client } from 'pg';
import { codeOf, messageOf, PipelineError } from '../runtime/errors.ts';
import { type Address, describeAddress } from './address.ts';
import type { AuthMethod } from './security.ts';

/** Where Debian, Red Hat, and macOS or Alpine keep the system's authorities. */
const systemBundles = ['/etc/ssl/certs/ca-certificates.crt', '/etc/pki/tls/certs/ca-bundle.crt', '/etc/ssl/cert.pem'];

async function readPem(path: string | undefined): Promise<Buffer | undefined> {
  if (path === undefined) return undefined;
  return readFile(path).catch((error) => {
    throw new PipelineError(`Cannot read the SSL file ${path} (${codeOf(error)}): check the database URL.`);
  });
}

/** Undefined leaves Node's own list. */
async function systemAuthorities({ trustFiles }: Address): Promise<Buffer[] | undefined> {
  const bundle = await readPem(trustFiles.system ?? systemBundles.find((path) => existsSync(path)));
  return bundle && [bundle, (await readPem(trustFiles.extra)) ?? []].flat();
}

async function tlsOptions(address: Address): Promise<ConnectionOptions> {
  const { sslMode, sslFiles, trustFiles } = address;
  const isRequired = sslMode === 'require' || sslMode.startsWith('verify');
  const authority = sslFiles.ca ?? (isRequired && existsSync(trustFiles.user) ? trustFiles.user : undefined);
  const isPublic = authority === undefined || authority === 'system';
  const verifies = sslMode.startsWith('verify') || authority !== undefined || sslFiles.crl !== undefined;
  return {
    ca: authority === 'system' ? await systemAuthorities(address) : await readPem(authority),
    cert: await readPem(sslFiles.cert),
    key: await readPem(sslFiles.key),
    crl: await readPem(sslFiles.crl),
    passphrase: address.sslPassword,
    ...address.tlsVersions,
    rejectUnauthorized: verifies,
    // A public authority signs for anyone, so with one the name is always checked.
    ...(sslMode !== 'verify-full' && !isPublic && { checkServerIdentity: () => undefined }),
  };
}

// Opens a connection under libpq's rules for SSL and for logging in.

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
