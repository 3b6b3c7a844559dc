import { usageError } from '../../runtime/errors.ts';
import { secret } from '../../runtime/secrets.ts';

const sslModes = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'] as const;

/** Where a PostgreSQL database is, and how to get in. */
export interface Address {
  /** A name, an IP address, or the folder of a Unix socket. */
  host: string;
  port: number;
  database: string;
  user: string;
  password?: string;
  sslMode: (typeof sslModes)[number];
  /** Paths of PEM files. */
  sslFiles: { ca?: string; cert?: string; key?: string };
  /** Server settings for the session, as `-c name=value`. */
  options: string;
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

/**
 * Reads a JDBC or `postgres://` URL. What `login` gives beats the URL, and the URL beats the PG… variables.
 * Messages never quote the URL, which may hold a password.
 */
export function parseAddress(url: string, login: Login, env: Readonly<Record<string, string | undefined>>): Address {
  const parts = urlShape.exec(url.trim())?.groups;
  if (!parts) {
    throw usageError(
      'The database URL is not understood: write jdbc:postgresql://HOST:PORT/DATABASE or ' +
        'postgres://USER@HOST:PORT/DATABASE, with one host.',
    );
  }
  // Only JDBC reads + as a space.
  const query = new URLSearchParams(parts.jdbc ? parts.query : parts.query?.replaceAll('+', '%2B'));
  const settings = new Map([...query].map(([name, value]) => [name.toLowerCase().replaceAll('_', ''), value]));
  const setting = (name: string): string | undefined =>
    settings.get(name) || env[`PG${name.toUpperCase()}`] || undefined;

  const sslFlag = ['', 'true', '1'].includes(settings.get('ssl') ?? 'false');
  const flagMode = sslFlag ? (parts.jdbc ? 'verify-full' : 'require') : undefined;
  const askedMode = settings.get('sslmode') ?? flagMode ?? setting('sslmode') ?? 'prefer';
  const sslMode = sslModes.find((mode) => mode === askedMode.toLowerCase());
  if (!sslMode) throw usageError(`The database's sslmode is "${askedMode}": use one of ${sslModes.join(', ')}.`);

  const port = Number(parts.port ?? setting('port') ?? 5432);
  if (!Number.isInteger(port) || port < 1 || port > 65535) throw usageError("The database's port must be 1 to 65535.");

  const user = login.user ?? decoded(parts.user) ?? setting('user') ?? 'postgres';
  const schema = settings.get('currentschema')?.replace(/[\\\s]/g, '\\$&');
  return {
    host: decoded(parts.host?.replace(/^\[|\]$/g, '')) ?? setting('host') ?? 'localhost',
    port,
    database: decoded(parts.database) ?? settings.get('dbname') ?? setting('database') ?? user,
    user,
    password: secret(login.password ?? decoded(parts.password) ?? setting('password')),
    sslMode,
    sslFiles: { ca: setting('sslrootcert'), cert: setting('sslcert'), key: setting('sslkey') },
    options: [setting('options'), schema && `-c search_path=${schema}`].filter(Boolean).join(' '),
    connectTimeoutSeconds: Number(settings.get('connecttimeout')) || 10,
  };
}

/** For messages: no user and no password. */
export function describeAddress({ host, port, database }: Address): string {
  return `${host}:${port}/${database}`;
}
