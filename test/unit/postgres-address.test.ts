import { expect, test } from 'vitest';
import { blogAddress, checkedTableName } from '../../src/pipelines/metrics/database.ts';
import { parseAddress } from '../../src/postgres/address.ts';

test("with no settings, metrics has the original job's address", () => {
  expect(blogAddress(undefined, {}, {})).toMatchObject({
    host: 'localhost',
    port: 15432,
    database: 'blog_article_db',
    user: 'postgres',
    password: 'password',
    sslMode: 'prefer',
  });
});

test.each([
  ['jdbc:postgresql://db/blog', { host: 'db', port: 5432, database: 'blog', password: undefined }],
  ['jdbc:postgresql:blog', { host: 'localhost', database: 'blog' }],
  [
    'jdbc:postgresql://db:6/b?user=u&password=p%26+q&ssl=true',
    { port: 6, user: 'u', password: 'p& q', sslMode: 'verify-full' },
  ],
  [
    'jdbc:postgresql://db/b?currentSchema=blog,public&ssl=false',
    { schemas: ['blog', 'public'], options: '', sslMode: 'prefer' },
  ],
  ['postgres://u:p%40s@[::1]:7/%EB%B8%94', { host: '::1', port: 7, user: 'u', password: 'p@s', database: '블' }],
  ['postgresql://u:100%#a@b@db', { host: 'db', password: '100%#a@b', database: 'u' }],
  ['postgres://db/b?password=a+b@c', { host: 'db', password: 'a+b@c' }],
  ['postgres://db/b?sslmode=verify-ca&sslrootcert=ca.pem', { sslMode: 'verify-ca', sslFiles: { ca: 'ca.pem' } }],
  ['postgres:///b?host=/run/postgresql', { host: '/run/postgresql', database: 'b' }],
])('%s', (url, address) => {
  expect(parseAddress(url, {}, {})).toMatchObject(address);
});

test('a flag beats the URL, which beats the environment', () => {
  const env = { PGPASSWORD: 'from-env', PGSSLMODE: 'require' };
  expect(parseAddress('postgres://db/b', {}, env)).toMatchObject({ password: 'from-env', sslMode: 'require' });
  expect(parseAddress('postgres://u:from-url@db/b', {}, env).password).toBe('from-url');
  expect(parseAddress('postgres://u:from-url@db/b', { user: 'v', password: 'flag' }, env)).toMatchObject({
    user: 'v',
    password: 'flag',
  });
});

test.each([
  '',
  'mysql://u:hunter2@db/b',
  'postgres://a:1,b:2/c',
  'postgres://db:0/b',
  'postgres://u:hunter2@db/b?sslmode=on',
])('refuses %j without quoting it', (url) => {
  expect(() => parseAddress(url, {}, {})).toThrow(
    expect.objectContaining({ exitCode: 2, message: expect.not.stringContaining('hunter2') }),
  );
});

test('a security setting is honoured or refused, and any other is named as having no effect', () => {
  const parse = (query: string, env = {}) => parseAddress(`postgres://db/b?${query}`, {}, env);
  expect(parse('sslrootcert=system').sslMode).toBe('verify-full');
  expect(parse('', { PGREQUIRESSL: '1' }).sslMode).toBe('require');
  expect(parse('channelBinding=require').channelBinding).toBe('require');
  expect(parse('require_auth=!password,!md5').authMethods).not.toContain('md5');
  expect(parse('gssencmode=disable&useSSL=false&tcpKeepAlive=true').ignored).toEqual(['useSSL', 'tcpKeepAlive']);
  for (const query of [
    'sslrootcert=system&sslmode=require',
    'channel_binding=require&sslmode=disable',
    'channel_binding=yes',
    'ssl=yes',
    'sslmod=require',
    'gssencmode=require',
    'sslcertmode=require',
    'sslhostnameverifier=com.example.Verifier',
    'service=production',
  ])
    expect(() => parse(query), query).toThrow(expect.objectContaining({ exitCode: 2 }));
  expect(() => parse('', { PGREQUIREPEER: 'postgres' })).toThrow('requirepeer');
});

test('a table name is letters, digits and underscores', () => {
  expect(checkedTableName('Daily_2')).toBe('daily_2');
  for (const name of ['', 'a.b', 'a;drop table t', 'a\n', '표'])
    expect(() => checkedTableName(name)).toThrow('Invalid table name');
});
