import { homedir } from 'node:os';
import { join } from 'node:path';
import type { Env } from '../runtime/env.ts';
import { usageError } from '../runtime/errors.ts';
import { secret } from '../runtime/secrets.ts';
import { type UrlParameters, readSecurity, refuseIfSecurity, type Security } from './security.ts';

/** Where a PostgreSQL database is, and how to get in. */
export interface Address extends Security {
  /** A name, an IP address, or the folder of a Unix socket. */
  host: string;
  port: number;
  database: string;
  user: string;
  password?: string;
  /** Where authorities may be found: libpq's root.crt, SSL_CERT_FILE and NODE_EXTRA_CA_CERTS. */
  trustFiles: { user: string; system?: string; extra?: string };
  /** The search path; empty for the server's own. */
  schemas: string[];
  /** Other server settings for the session, as `-c name=value`. */
  options: string;
  applicationName: string;
  /** Names of the URL's parameters that have no effect. None is about security. */
  ignored: string[];
  connectTimeoutSeconds: number;
}

export interface Login {
  user?: string;
  password?: string;
}

const urlShape =
  /^(?<jdbc>jdbc:)?postgres(?:ql)?:(?:\/\/(?:(?<user>[^:/?]*)(?::(?<password>[^/]*))?@)?(?<host>\[[^\]]+\]|[^:/?,@]*)(?::(?<port>\d+))?(?:\/|(?=\?|$))|(?!\/))(?<database>[^?]*)(?:\?(?<query>.*))?$/i;

/** A stray % stays as it is, as it does in a password pasted into a URL. */
function decoded(text: string | undefined): string | undefined {
  try {
    return text ? decodeURIComponent(text) : undefined;
  } catch {
    return text;
  }
}

/** libpq's `channel_binding` is JDBC's `channelBinding`. */
const folded = (name: string): string => name.toLowerCase().replace(/[_-]/g, '');

const searchPathOption = /(?<!\S)(?:-c\s*|--)search[_-]path=((?:\\.|\S)*)/gi;

/** As the server reads a search path: a name is folded to lower case unless it is quoted. */
function schemasIn(searchPath: string): string[] {
  return [...searchPath.matchAll(/"((?:[^"]|"")+)"|[^,\s][^,]*/g)].map(
    ([name, quoted]) => quoted?.replaceAll('""', '"') ?? name.trim().toLowerCase(),
  );
}

/**
 * Reads a JDBC or `postgres://` URL. What `login` gives beats the URL, and the URL beats the PG… variables.
 * Messages never quote the URL, which may hold a password.
 */
export function parseAddress(url: string, login: Login, env: Env): Address {
  const parts = urlShape.exec(url.trim())?.groups;
  if (!parts) {
    throw usageError(
      'The database URL is not understood: write jdbc:postgresql://HOST:PORT/DATABASE or ' +
        'postgres://USER@HOST:PORT/DATABASE, with one host.',
    );
  }
  // Only JDBC reads + as a space.
  const query = new URLSearchParams(parts.jdbc ? parts.query : parts.query?.replaceAll('+', '%2B'));
  const given = new Map([...query].map(([name, value]) => [folded(name), { name, value }]));
  const unread = new Map(given);
  // Reading a parameter marks it as used. Those left at the end are refused, or reported as ignored.
  const inUrl = (name: string): string | undefined => {
    unread.delete(folded(name));
    return given.get(folded(name))?.value;
  };
  const setting: UrlParameters['get'] = (name) => inUrl(name) || env[`PG${folded(name).toUpperCase()}`] || undefined;
  const security = readSecurity({ inUrl, get: setting }, parts.jdbc !== undefined);

  const port = Number(parts.port ?? setting('port') ?? 5432);
  if (!Number.isInteger(port) || port < 1 || port > 65535) throw usageError("The database's port must be 1 to 65535.");

  const [user, password, host, database] = ['user', 'password', 'host', 'database'].map(setting);
  const [dbname, currentSchema] = [inUrl('dbname'), inUrl('currentSchema')];
  const options = setting('options') ?? '';
  const searchPath = currentSchema ?? [...options.matchAll(searchPathOption)].at(-1)?.[1]?.replace(/\\(.)/g, '$1');
  const userName = login.user ?? decoded(parts.user) ?? user ?? 'postgres';
  const address = {
    ...security,
    host: decoded(parts.host?.replace(/^\[|\]$/g, '')) ?? host ?? 'localhost',
    port,
    database: decoded(parts.database) ?? dbname ?? database ?? userName,
    user: userName,
    password: secret(login.password ?? decoded(parts.password) ?? password),
    trustFiles: {
      user: join(env.APPDATA ? join(env.APPDATA, 'postgresql') : join(homedir(), '.postgresql'), 'root.crt'),
      system: env.SSL_CERT_FILE || undefined,
      extra: env.NODE_EXTRA_CA_CERTS || undefined,
    },
    schemas: schemasIn(searchPath ?? ''),
    options: options.replace(searchPathOption, '').trim(),
    applicationName: inUrl('application_name') || 'pipeline',
    connectTimeoutSeconds: Number(inUrl('connect_timeout')) || 10,
  };
  for (const { name, value } of unread.values()) refuseIfSecurity(name, value);
  return { ...address, ignored: [...unread.values()].map(({ name }) => name) };
}

/** For messages: no user and no password. */
export function describeAddress({ host, port, database }: Address): string {
  return `${host}:${port}/${database}`;
}
