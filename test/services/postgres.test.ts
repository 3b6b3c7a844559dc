import { once } from 'node:events';
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { type AddressInfo, connect, createServer } from 'node:net';
import pg from 'pg';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { backfillFlags, blogFolder, rescored, scoresSql, totals } from '../support/blog.ts';
import { realData, sandbox } from '../support/cli.ts';
import { exec, waitFor } from './peers/install.ts';
import { startPgBouncer, startPostgres, type Postgres } from './peers/postgres.ts';

let server: Postgres;
beforeAll(async () => void (server = await startPostgres({ ssl: true })));
afterAll(() => server?.stop());

const day = ['--metric-date', '2026-02-01'];
const lines = async (db: pg.Client) => (await db.query(scoresSql)).rows.map((row) => row.line);

/** A database with the blog's three tables, filled from a folder of CSV files. */
async function blog(name: string, folder = blogFolder, time = 'timestamptz') {
  const db = await server.createDatabase(name);
  await db.query(`
    CREATE TABLE t_article (id bigint PRIMARY KEY, created_at ${time});
    CREATE TABLE article_likes (id bigint, article_id bigint, created_at ${time});
    CREATE TABLE comments (LIKE article_likes)`);
  const copies = ['t_article', 'article_likes', 'comments'].flatMap((table) => [
    '-c',
    `\\copy ${table} FROM ${table}.csv CSV HEADER`,
  ]);
  await exec(server.psql, ['-X', '-v', 'ON_ERROR_STOP=1', server.url(name), ...copies], { cwd: folder });
  return { db, metrics: ['metrics', '--jdbc-url', server.url(name)] };
}

/** Makes each insert into article_metrics stop after its rows are written, until `release`. */
async function holdInserts(name: string) {
  const holder = await server.connect(name);
  await holder.query(`
    CREATE FUNCTION hold() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_advisory_xact_lock(1); RETURN NULL; END';
    CREATE TRIGGER hold AFTER INSERT ON article_metrics EXECUTE FUNCTION hold();
    SELECT pg_advisory_lock(1)`);
  const waiting = "SELECT pid FROM pg_stat_activity WHERE datname = $1 AND wait_event_type = 'Lock'";
  return {
    untilWaiting: (runs: number) =>
      waitFor(`${runs} waiting runs`, async () => (await holder.query(waiting, [name])).rowCount === runs),
    disconnect: () => holder.query(`SELECT pg_terminate_backend(pid) FROM (${waiting}) AS runs`, [name]),
    release: () => holder.query('SELECT pg_advisory_unlock(1)'),
  };
}

describe('metrics in PostgreSQL', () => {
  test("takes the original job's command line, then backfills", async () => {
    const { db, metrics } = await blog('drop_in');
    const box = sandbox();
    const original = [
      ...['metrics', '--jdbc-url', `jdbc:postgresql://127.0.0.1:${server.port}/drop_in`, ...day],
      ...['--db-user', server.user, '--db-password', server.password, '--metrics-table', 'Article_Metrics'],
      ...['--master', 'local[*]', '--shuffle-partitions', '1', '--log-level', 'WARN'],
    ];
    expect(await box.run(original)).toMatchObject({ code: 1, stderr: expect.stringContaining('--create-table') });
    const report = await box.json([...original, '--create-table']);
    expect(report).toMatchObject({ rows: 4, likes: 4, comments: 3, orphan_likes: 1, orphan_comments: 1 });
    expect(report.hottest.map((hot: any) => hot.article_id)).toEqual(['1', '2', '9', '10']);
    await expect(db.query('INSERT INTO article_metrics TABLE article_metrics')).rejects.toThrow('article_metrics_pkey');

    await db.query('INSERT INTO comments VALUES (9, 1, NULL)');
    expect(await box.json([...metrics, ...backfillFlags])).toMatchObject({ rows: 11, articles: 4, undated: 1 });
    const pointInTime = await box.json([...metrics, '--metric-date', '2026-01-02', '--point-in-time']);
    expect(pointInTime).toMatchObject({ rows: 2, likes: 2, orphan_likes: 1, orphan_comments: 0 });
    expect(await lines(db)).toEqual([...rescored, ...totals]);

    await db.query('TRUNCATE t_article');
    expect(await box.run([...metrics, ...day])).toMatchObject({
      code: 0,
      stdout: 'No articles: nothing was written.\n',
    });
    expect(await lines(db)).toEqual([...rescored, ...totals]);
  });

  test.skipIf(!realData)('a real forum scores the same as from files, on every day of a backfill too', async () => {
    const { db, metrics } = await blog('forum', `${realData}/articles`, 'timestamp');
    const box = sandbox();
    const reports = [];
    for (const dates of [day, ['--metric-date', '2011-06-01..2011-06-30']]) {
      reports.push(await box.json([...metrics, ...dates, '--create-table']));
      const fromFiles = await box.json(['metrics', '--from', `${realData}/articles`, ...dates]);
      expect(fromFiles).toMatchObject({ ...reports.at(-1), reading: { notes: [] } });
    }
    expect(reports[0]).toMatchObject({ rows: 1446, likes: 5066, comments: 2448, orphan_likes: 70 });
    expect((await box.query(scoresSql)).map((row) => row.line)).toEqual(await lines(db));
  });

  test('warns of rows marked as deleted, and filters each table', async () => {
    const db = await server.createDatabase('soft');
    await db.query(`
      CREATE TABLE t_article (id int, deleted_at timestamp, created_at date DEFAULT '2026-01-01');
      CREATE TABLE article_likes (id int, article_id int, deleted_at timestamp, created_at date DEFAULT '2026-01-01');
      CREATE TABLE comments (id int, article_id int, is_deleted smallint, created_at date DEFAULT '2026-01-01');
      INSERT INTO t_article VALUES (1, NULL), (2, NULL), (3, now());
      INSERT INTO article_likes VALUES (1, 1, NULL), (2, 2, now()), (3, 2, now()), (4, 3, NULL);
      INSERT INTO comments VALUES (1, 1, 0), (2, 2, 1), (3, 2, NULL)`);
    const box = sandbox();
    const metrics = ['metrics', '--jdbc-url', server.url('soft'), ...day, '--create-table', '--point-in-time'];
    const { notes } = (await box.json(metrics)).reading;
    const filters = notes.flatMap(({ fix }: any) => /^(\S+) '(.*)'$/.exec(fix)!.slice(1));
    expect(await box.json([...metrics, ...filters])).toMatchObject({
      hottest: [
        { article_id: '1', hot_score: 3 },
        { article_id: '2', hot_score: 1 },
      ],
      orphan_likes: 1,
      filtered: { t_article: 1, article_likes: 2, comments: 1 },
      reading: { notes: [] },
    });
    expect(await box.run([...metrics, '--likes-where', 'kind = 2'])).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/--likes-where.*"kind"/),
    });
  });

  test('a run that is killed, cut off or refused in mid-write leaves the old snapshot', async () => {
    const { db, metrics } = await blog('killed');
    const box = sandbox();
    await box.json([...metrics, ...day, '--create-table']);
    const heavier = [...metrics, ...day, '--like-weight', '100'];
    const inserts = await holdInserts('killed');

    const cutOff = box.start(heavier);
    await inserts.untilWaiting(1);
    await inserts.disconnect();
    expect((await cutOff.done).code).toBe(75);

    const killed = box.start(heavier);
    await inserts.untilWaiting(1);
    expect(await lines(db)).toEqual(totals);
    killed.child.kill('SIGKILL');
    await killed.done;
    await inserts.release();

    await db.query('ALTER TABLE article_metrics ADD CONSTRAINT modest CHECK (hot_score < 100)');
    expect(await box.run(heavier)).toMatchObject({ code: 1, stderr: expect.stringContaining('"modest"') });
    expect(await lines(db)).toEqual(totals);
  });

  test('runs at once leave one snapshot, even in a table without a key', async () => {
    const { db, metrics } = await blog('raced');
    const box = sandbox();
    await Promise.all([1, 2, 3].map(() => box.json([...metrics, ...day, '--create-table'])));
    await db.query('ALTER TABLE article_metrics DROP CONSTRAINT article_metrics_pkey');

    const inserts = await holdInserts('raced');
    const runs = [1, 2].map(() => box.json([...metrics, ...day]));
    await inserts.untilWaiting(2);
    await inserts.release();
    await Promise.all(runs);
    expect(await lines(db)).toEqual(totals);
  });

  test('needs no more rights than the original job, and follows currentSchema', async () => {
    const { db, metrics } = await blog('strict_rights');
    const box = sandbox({ PGPASSWORD: 'only-for-etl' });
    await box.json([...metrics, '--metric-date', '2026-01-01', '--point-in-time', '--create-table']);
    await db.query(`
      TRUNCATE article_metrics;
      ALTER SCHEMA public RENAME TO blog;
      SET search_path = blog;
      REVOKE TEMP ON DATABASE strict_rights FROM PUBLIC;
      CREATE ROLE etl LOGIN PASSWORD 'only-for-etl';
      GRANT SELECT ON ALL TABLES IN SCHEMA blog TO etl;
      GRANT INSERT, DELETE ON article_metrics TO etl`);
    const url = `jdbc:postgresql://127.0.0.1:${server.port}/strict_rights?currentSchema=blog`;
    await box.json(['metrics', '--jdbc-url', url, '--db-user', 'etl', ...day]);
    expect(await lines(db)).toEqual(totals);
  });

  test("follows libpq's SSL modes, and never prints a password", async () => {
    const { db } = await blog('secure');
    const box = sandbox();
    const run = (query: string, url = server.url('secure')) =>
      box.run(['metrics', '--jdbc-url', `${url}?${query}`, ...day, '--create-table', '--verbose']);
    expect((await run('sslmode=disable')).code).toBe(0);
    await db.query(`
      CREATE FUNCTION encrypted() RETURNS boolean LANGUAGE sql AS 'SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()';
      ALTER TABLE article_metrics ADD CHECK (encrypted()) NOT VALID`);

    const authority = `sslrootcert=${server.certificate}`;
    const byName = server.url('secure').replace('127.0.0.1', 'localhost');
    const results = [
      [await run('sslmode=disable'), 1],
      [await run(''), 0],
      [await run('sslmode=require'), 0],
      [await run(`sslmode=verify-ca&${authority}`), 0],
      [await run(`sslmode=verify-full&${authority}`, byName), 0],
      [await run(`sslmode=verify-full&${authority}`), 1],
      [await run('sslmode=verify-full', byName), 1],
      [await run('', server.url('secure').replace(server.password, `${server.password}-not`)), 1],
    ] as const;
    expect(results.map(([ran]) => ran.code)).toEqual(results.map(([, code]) => code));
    expect(JSON.stringify(results)).not.toContain(server.password);
  });

  test('verifies with sslrootcert=system, binds the channel, and holds the server to require_auth', async () => {
    const { db } = await blog('bound');
    const byName = server.url('bound').replace('127.0.0.1', 'localhost');
    const run = async (query: string, env = {}, url = byName) => {
      const { code, stderr } = await sandbox(env).run(['metrics', '--jdbc-url', `${url}?${query}`, '--create-table']);
      return `${code} ${stderr}`;
    };
    const trusted = { SSL_CERT_FILE: server.certificate };
    expect(await run('sslrootcert=system')).toMatch(/^1 .*self.signed/);
    expect(await run('sslrootcert=system', trusted)).toBe('0 ');
    expect(await run('sslrootcert=system', trusted, server.url('bound'))).toMatch(/^1 .*name that the certificate/);
    expect(await run('channel_binding=require&require_auth=scram-sha-256&ssl_min_protocol_version=TLSv1.3')).toBe('0 ');
    expect(await run('require_auth=md5')).toMatch(/^1 .*"scram-sha-256", which require_auth forbids/);

    // A server that lets anyone in has proved nothing, even over SSL.
    const [{ hba_file }] = (await db.query('SHOW hba_file')).rows;
    writeFileSync(hba_file, `host bound all 127.0.0.1/32 trust\n${readFileSync(hba_file, 'utf8')}`);
    await db.query('SELECT pg_reload_conf()');
    expect(await run('', { PGCHANNELBINDING: 'require' })).toMatch(/^1 .*"none" without channel binding/);
  });

  test('works through PgBouncer, leaves nothing set there, and tells its permanent errors from passing ones', async () => {
    const { db } = await blog('pooled');
    await db.query('ALTER SCHEMA public RENAME TO blog; SET search_path = blog');
    const pooler = await startPgBouncer(server, 'pooled');
    try {
      const run = async (url: string, env = {}) => {
        const { code, stderr } = await sandbox(env).run(['metrics', '--jdbc-url', url, ...day, '--create-table']);
        return `${code} ${stderr}`;
      };
      const url = pooler.url('pooled');
      expect(await run(`${url}?currentSchema=Blog`)).toBe('0 ');
      expect(await run(url, { PGOPTIONS: '-c search_path=blog' })).toBe('0 ');
      expect(await lines(db)).toEqual(totals);
      const next = new pg.Client(url);
      await next.connect();
      expect((await next.query('SHOW search_path').finally(() => next.end())).rows).toEqual([
        { search_path: '"$user", public' },
      ]);

      expect(await run(url.replace(server.password, 'another'))).toMatch(/^1 .*credentials/);
      expect(await run(pooler.url('missing'))).toMatch(/^1 .*database name/);
      expect(await run(`${url}?options=-c%20work_mem=8MB`)).toMatch(/^1 .*does not pass on options/);
      expect(await run(`${url}?channel_binding=require`)).toMatch(/^1 .*SSL/);
      expect(await run(`${url}?require_auth=scram-sha-256`)).toMatch(/^1 .*"md5", which require_auth forbids/);
      expect(await run(pooler.url('down'))).toMatch(/^75 /);
    } finally {
      await pooler.stop();
    }
  });

  test('a server without SSL is used unless SSL is required, and one that is down means try later', async () => {
    const plain = await startPostgres();
    const run = (query = '') => sandbox().run(['metrics', '--jdbc-url', plain.url('postgres') + query]);
    try {
      expect(await run()).toMatchObject({ code: 1, stderr: expect.stringContaining('article_metrics does not exist') });
      expect(await run('?sslmode=require')).toMatchObject({ code: 1, stderr: expect.stringContaining('SSL') });
    } finally {
      await plain.stop();
    }
    expect(await run()).toMatchObject({ code: 75, stderr: expect.stringContaining(`127.0.0.1:${plain.port}`) });
  });
});

/** A way to the database `shop` that drops the first COMMIT to follow an INSERT, and its connection. */
async function cutAtLastCommit() {
  let hasCut = false;
  const proxy = createServer((client) => {
    const upstream = connect(server.port, '127.0.0.1');
    let hasInserted = false;
    client.on('data', (bytes) => {
      hasInserted ||= bytes.includes('INSERT');
      if (hasCut || !hasInserted || !bytes.includes('COMMIT')) return void upstream.write(bytes);
      hasCut = true;
      client.destroy();
    });
    client.on('error', () => {}).on('close', () => upstream.destroy());
    upstream.on('error', () => {}).pipe(client);
  }).listen(0, '127.0.0.1');
  await once(proxy, 'listening');
  const { port } = proxy.address() as AddressInfo;
  return {
    url: `${server.url('shop').replace(`:${server.port}/`, `:${port}/`)}?sslmode=disable`,
    close: () => proxy.close(),
  };
}

test('parts --load-url replaces the day in parts_master, or changes nothing anywhere', async () => {
  const db = await server.createDatabase('shop');
  const box = sandbox();
  cpSync('test/fixtures/parts/raw', box.path('data/parts/raw'), { recursive: true });
  const load = (dt: string) => ['parts', '--dt', dt, '--load-url', server.url('shop')];
  const days = async () =>
    (
      await db.query(
        'SELECT extracted_at::text AS day, count(*)::int AS rows, count(min_price)::int AS priced FROM parts_master GROUP BY 1 ORDER BY 1',
      )
    ).rows;

  await box.json(load('2026-02-15'));
  await db.query("INSERT INTO parts_master VALUES ('없어진 부품', '2026-02-16', 1, 1, 'all')");
  expect(await box.json(load('2026-02-16'))).toMatchObject({ loaded_rows: 20 });
  const loaded = [
    { day: '2026-02-15', rows: 6, priced: 6 },
    { day: '2026-02-16', rows: 20, priced: 19 },
  ];
  expect(await days()).toEqual(loaded);

  const summary = 'data/parts/mart/name_price_summary/dt=2026-02-16/part-00000.csv';
  const before = box.read(summary);
  await db.query('ALTER TABLE parts_master ADD CHECK (max_price < 1000000)');
  box.write('data/parts/raw/hyunki_market/more.csv', 'name,part_no,price,car_type\n엔진,2110100000,5000000,베뉴\n');
  expect((await box.run(load('2026-02-16'))).code).toBe(1);
  expect(await days()).toEqual(loaded);
  expect(box.read(summary)).toBe(before);

  // The connection is lost at COMMIT, which comes after the lake's.
  await db.query('ALTER TABLE parts_master DROP CONSTRAINT parts_master_max_price_check');
  const proxy = await cutAtLastCommit();
  const viaProxy = (dt: string) => [...load(dt).slice(0, -1), proxy.url];
  try {
    expect((await box.run(viaProxy('2026-02-16'))).code).toBe(75);
    expect(box.read(summary)).toContain('엔진');
    expect(await days()).toEqual(loaded);
    expect((await box.run(['parts', 'find', '엔진'])).stderr).toMatch(/parts_master in .* may lack .* 2026-02-16/);
    expect((await box.run(viaProxy('2026-02-15'))).stderr).toContain('Loaded 2026-02-16 into parts_master');
    expect((await days())[1]).toEqual({ day: '2026-02-16', rows: 21, priced: 20 });
    expect(readdirSync(box.path('data/parts/_unfinished'))).toEqual([]);
  } finally {
    proxy.close();
  }
});
