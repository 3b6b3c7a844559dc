import { execFileSync, spawn, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { aptInstall, freePort } from './install.ts';

export interface Postgres {
  port: number;
  user: string;
  password: string;
  /** The server's self-signed certificate, valid for `localhost`, when started with `ssl`. */
  certificate: string;
  psql: string;
  /** A `postgres://` URL with the login in it. */
  url(database: string): string;
  /** Makes an empty database and connects to it. `stop` closes the connection. */
  createDatabase(name: string): Promise<pg.Client>;
  connect(database: string): Promise<pg.Client>;
  stop(): Promise<void>;
}

const isRoot = process.getuid?.() === 0;

function installedPrograms(): string | undefined {
  const debian = '/usr/lib/postgresql';
  const versions = existsSync(debian) ? readdirSync(debian).map((version) => join(debian, version, 'bin')) : [];
  return [...versions, ...(process.env.PATH ?? '').split(':')].find((folder) => existsSync(join(folder, 'initdb')));
}

/** A fresh folder, and how to run a server in it. Neither server will run as root. */
function serverFolder(name: string) {
  const folder = mkdtempSync(join(tmpdir(), `pipeline-${name}-`));
  const id = (flag: string): number => Number(execFileSync('id', [flag, 'nobody']));
  const owner = isRoot ? { uid: id('-u'), gid: id('-g') } : undefined;
  if (owner) chownSync(folder, owner.uid, owner.gid);
  return { folder, options: { ...owner, cwd: folder, stdio: 'pipe' } satisfies SpawnOptions };
}

/** Starts PgBouncer on 127.0.0.1, pooling transactions over one connection to one of the server's databases. */
export async function startPgBouncer({ port: serverPort, user, password }: Postgres, database: string) {
  await aptInstall('pgbouncer');
  const { folder, options } = serverFolder('pgbouncer');
  const port = await freePort();
  writeFileSync(join(folder, 'users'), `"${user}" "${password}"\n`, { mode: 0o644 });
  const settings = [
    '[databases]',
    `${database} = host=127.0.0.1 port=${serverPort}`,
    `down = host=127.0.0.1 port=${await freePort()}`,
    '[pgbouncer]',
    ...['listen_addr = 127.0.0.1', `listen_port = ${port}`, 'unix_socket_dir ='],
    ...['auth_type = md5', 'auth_file = users', 'pool_mode = transaction', 'default_pool_size = 1'],
    'client_login_timeout = 2',
  ];
  writeFileSync(join(folder, 'pgbouncer.ini'), settings.join('\n'), { mode: 0o644 });
  const pooler = spawn('/usr/sbin/pgbouncer', ['pgbouncer.ini'], options);
  const exited = once(pooler, 'exit');
  await new Promise<void>((resolve, reject) => {
    let log = '';
    pooler.stderr.on('data', (chunk) => (log += chunk).includes('process up') && resolve());
    void exited.then(() => reject(new Error(`PgBouncer did not start:\n${log}`)));
  });
  return {
    url: (name: string) => `postgres://${user}:${password}@127.0.0.1:${port}/${name}`,
    async stop() {
      pooler.kill('SIGQUIT');
      await exited;
      rmSync(folder, { recursive: true });
    },
  };
}

/** Starts a private server on a free port of 127.0.0.1, installing PostgreSQL first if the machine has none. */
export async function startPostgres({ ssl = false } = {}): Promise<Postgres> {
  if (!installedPrograms()) await aptInstall('postgresql');
  if (ssl) await aptInstall('openssl');
  const programs = installedPrograms()!;
  const { folder, options } = serverFolder('postgres');
  const [data, certificate, key] = [join(folder, 'data'), join(folder, 'server.crt'), join(folder, 'server.key')];
  const [user, password, port] = ['postgres', 'test-s3cret', await freePort()];

  writeFileSync(join(folder, 'login'), password, { mode: 0o644 });
  const initOptions = ['-U', user, '--pwfile=login', '-A', 'scram-sha-256', '-E', 'UTF8', '--locale=C', '--no-sync'];
  execFileSync(join(programs, 'initdb'), [...initOptions, data], options);
  if (ssl) {
    const request =
      'req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=localhost -addext subjectAltName=DNS:localhost';
    execFileSync('openssl', [...request.split(' '), '-keyout', key, '-out', certificate], options);
    chmodSync(key, 0o600);
  }

  const settings = {
    port,
    listen_addresses: '127.0.0.1',
    unix_socket_directories: '',
    fsync: 'off',
    // Not UTC, so that anything which leans on the server's zone shows.
    timezone: 'Asia/Seoul',
    lc_messages: 'C',
    ...(ssl && { ssl: 'on', ssl_cert_file: certificate, ssl_key_file: key }),
  };
  const flags = Object.entries(settings).flatMap(([name, value]) => ['-c', `${name}=${value}`]);
  const server = spawn(join(programs, 'postgres'), ['-D', data, ...flags], options);
  const exited = once(server, 'exit');
  await new Promise<void>((resolve, reject) => {
    let log = '';
    server.stderr.on('data', (chunk) => (log += chunk).includes('ready to accept connections') && resolve());
    void exited.then(() => reject(new Error(`PostgreSQL did not start:\n${log}`)));
  });

  const clients: pg.Client[] = [];
  async function connect(database: string): Promise<pg.Client> {
    const client = new pg.Client({ host: '127.0.0.1', port, user, password, database, ssl: false });
    await client.connect();
    clients.push(client);
    return client;
  }
  const admin = await connect('postgres');

  return {
    ...{ port, user, password, certificate, connect },
    psql: join(programs, 'psql'),
    url: (database) => `postgres://${user}:${password}@127.0.0.1:${port}/${database}`,
    async createDatabase(name) {
      await admin.query(`CREATE DATABASE ${name}`);
      return connect(name);
    },
    async stop() {
      await Promise.all(clients.map((client) => client.end()));
      server.kill('SIGINT');
      await exited;
      rmSync(folder, { recursive: true });
    },
  };
}
