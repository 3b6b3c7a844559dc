// The connection settings that protect a login. Each is either honoured or refused, never ignored.
import type { SecureVersion } from 'node:tls';
import { usageError } from '../runtime/errors.ts';
import { secret } from '../runtime/secrets.ts';

const sslModes = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'] as const;
const preferences = ['disable', 'prefer', 'require'] as const;
const tlsVersions = ['TLSv1', 'TLSv1.1', 'TLSv1.2', 'TLSv1.3'] as const;
const authMethods = ['password', 'md5', 'scram-sha-256', 'none', 'gss', 'sspi', 'oauth'] as const;

export type AuthMethod = (typeof authMethods)[number];

export interface Security {
  sslMode: (typeof sslModes)[number];
  /** Paths of PEM files. `ca` may be `system`. */
  sslFiles: { ca?: string; cert?: string; key?: string; crl?: string };
  sslPassword?: string;
  tlsVersions: { minVersion?: SecureVersion; maxVersion?: SecureVersion };
  directTls: boolean;
  channelBinding: (typeof preferences)[number];
  /** The ways in which the server may ask us to log in. */
  authMethods: readonly AuthMethod[];
}

/** A URL's parameters, by libpq's names. */
export interface UrlParameters {
  inUrl(name: string): string | undefined;
  /** From the URL, or else from the parameter's PG… variable. */
  get(name: string): string | undefined;
}

/** Settings that we cannot honour, each with the values that are safe to ignore, such as `gssencmode=disable`. */
const unsupported: Record<string, string[]> = {
  gssencmode: ['disable', 'allow', 'prefer'],
  requirepeer: [],
  service: [],
  sslcertmode: ['disable', 'allow'],
  sslcrldir: [],
  sslsni: ['1'],
  sslfactory: [
    'org.postgresql.ssl.libpqfactory',
    'org.postgresql.ssl.nonvalidatingfactory',
    'org.postgresql.ssl.defaultjavasslfactory',
  ],
};

function oneOf<Value extends string>(name: string, text: string, values: readonly Value[]): Value {
  const value = values.find((it) => it.toLowerCase() === text.toLowerCase());
  if (!value) throw usageError(`The database's ${name} is "${text}": use one of ${values.join(', ')}.`);
  return value;
}

/** `require_auth` lists the methods to accept, or with `!` the ones to refuse. */
function allowedMethods(list: string | undefined): readonly AuthMethod[] {
  if (list === undefined) return authMethods;
  const items = list.split(',').map((item) => item.trim());
  const isNegated = items[0]!.startsWith('!');
  if (items.some((item) => item.startsWith('!') !== isNegated))
    throw usageError("The database's require_auth mixes methods with and without !: use one kind.");
  const named = items.map((item) => oneOf('require_auth', item.replace('!', ''), authMethods));
  return authMethods.filter((method) => named.includes(method) !== isNegated);
}

function sslModeOf({ inUrl, get }: UrlParameters, isJdbc: boolean): Security['sslMode'] {
  const flag = oneOf('ssl', (inUrl('ssl') ?? 'false') || 'true', ['true', '1', 'false', '0']);
  const flagMode = ['true', '1'].includes(flag) ? (isJdbc ? 'verify-full' : 'require') : undefined;
  const legacyMode = oneOf('requiressl', get('requiressl') ?? '0', ['0', '1']) === '1' ? 'require' : undefined;
  const trustsSystem = get('sslrootcert') === 'system';
  const asked = inUrl('sslmode') ?? (trustsSystem ? undefined : flagMode) ?? get('sslmode');
  const mode = oneOf('sslmode', asked ?? (trustsSystem ? 'verify-full' : (legacyMode ?? 'prefer')), sslModes);
  // Anyone can get a certificate from a public authority, so only the name in it proves anything.
  if (trustsSystem && mode !== 'verify-full')
    throw usageError(`sslrootcert=system needs sslmode=verify-full, not ${mode}. Change or remove sslmode.`);
  return mode;
}

export function readSecurity(parameters: UrlParameters, isJdbc: boolean): Security {
  const { get } = parameters;
  for (const [name, allowedValues] of Object.entries(unsupported)) {
    const value = get(name);
    if (value !== undefined && !allowedValues.includes(value.toLowerCase())) throw unsupportedSetting(name);
  }
  const version = (name: string): SecureVersion | undefined => {
    const text = get(name);
    return text === undefined ? undefined : oneOf(name, text, tlsVersions);
  };
  const sslMode = sslModeOf(parameters, isJdbc);
  const channelBinding = oneOf('channel_binding', get('channel_binding') ?? 'prefer', preferences);
  const directTls = oneOf('sslnegotiation', get('sslnegotiation') ?? 'postgres', ['postgres', 'direct']) === 'direct';
  if (channelBinding === 'require' && sslMode === 'disable')
    throw usageError('channel_binding=require needs SSL, which sslmode=disable turns off. Remove one of them.');
  if (directTls && ['disable', 'allow', 'prefer'].includes(sslMode))
    throw usageError('sslnegotiation=direct needs sslmode=require or stronger.');

  const [cert, key] = [get('sslcert'), get('sslkey')];
  return {
    sslMode,
    sslFiles: {
      ca: get('sslrootcert'),
      crl: get('sslcrl'),
      ...(get('sslcertmode')?.toLowerCase() !== 'disable' && { cert, key }),
    },
    sslPassword: secret(get('sslpassword')),
    tlsVersions: { minVersion: version('ssl_min_protocol_version'), maxVersion: version('ssl_max_protocol_version') },
    directTls,
    channelBinding,
    authMethods: allowedMethods(get('require_auth')),
  };
}

function unsupportedSetting(name: string): Error {
  return usageError(
    `The database setting ${name} bears on security and is not supported, so no connection was made. ` +
      'Check its spelling, or remove it from the URL or the PG… variables.',
  );
}

/** Refuses a parameter that nothing has read if it may be about security, as the mistyped `sslmod=require` is. */
export function refuseIfSecurity(name: string, value: string): void {
  const isOff = /^(?:false|0|off|disabled?)$/i.test(value);
  if (
    !isOff &&
    /ssl|tls|gss|krb|kerberos|jaas|sspi|spnego|auth|cert|crl|scram|requir|binding|crypt|socketfactory/i.test(name)
  )
    throw unsupportedSetting(name.slice(0, 40));
}
