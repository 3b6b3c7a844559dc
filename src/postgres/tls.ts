// libpq's SSL modes and files, as Node's TLS options.
import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import type { ConnectionOptions } from 'node:tls';
import { codeOf, PipelineError } from '../runtime/errors.ts';
import type { Address } from './address.ts';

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

export async function tlsOptions(address: Address): Promise<ConnectionOptions> {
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
