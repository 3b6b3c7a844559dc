import http from 'node:http';
import https from 'node:https';
import net from 'node:net';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { fetchText } from '../../src/runtime/fetch.ts';
import { httpsAgent } from '../../src/runtime/proxy-agents.ts';
import { proxyFor } from '../../src/runtime/proxy.ts';
import { listen, startProxy } from '../support/proxy.ts';

const closedLater = <Server extends { close(): void }>(server: Server) => (onTestFinished(server.close), server);

test.each([
  ['*', 'a.example', true],
  ['example', 'a.example', true],
  ['.A.example', 'a.example', true],
  ['other, *.example', 'a.example', true],
  ['ample', 'a.example', false],
  ['a.example:443', 'a.example', true],
  ['a.example:80', 'a.example', false],
  ['192.0.2.0/24', '192.0.2.7', true],
  ['192.0.2.0/30', '192.0.2.7', false],
  ['2.7', '192.0.2.7', false],
  ['2001:db8::1', '2001:db8::1', true],
  ['[2001:db8::1]:443', '2001:db8::1', true],
  ['2001:db8::/32', '2001:db8::1', true],
  ['', 'a.example', false],
  ['', 'localhost', true],
])('with NO_PROXY=%s, %s is reached directly: %s', (NO_PROXY, host, isDirect) => {
  const proxy = proxyFor({ isTls: true, host, port: 443 }, { HTTPS_PROXY: 'proxy.example:3128', NO_PROXY });
  expect(proxy?.port).toBe(isDirect ? undefined : 3128);
});

test('each scheme has its variable, lower case comes first, and a SOCKS proxy is refused', () => {
  const target = { isTls: false, host: 'a.example', port: 80 };
  expect(proxyFor(target, { HTTPS_PROXY: 'http://one' })).toBeUndefined();
  expect(proxyFor(target, { HTTP_PROXY: 'http://one', http_proxy: 'http://two' })?.host).toBe('two');
  expect(() => proxyFor(target, { HTTP_PROXY: 'socks5://me:hunter2@one' })).toThrow(/^HTTP_PROXY is not an HTTP proxy/);
});

test('a request is forwarded with the login, follows a redirect and reads gzip', async () => {
  const proxy = closedLater(await startProxy({ login: 'me:p@ss' }));
  const server = http.createServer((request, response) => {
    if (request.url === '/old') response.writeHead(302, { location: '/new?a=1' }).end();
    else response.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync('따릉이'));
  });
  const origin = `http://127.0.0.1:${closedLater(await listen(server)).port}`;
  const env = { http_proxy: proxy.url.replace('//', '//me:p%40ss@') };
  expect(await fetchText(env, `${origin}/old`)).toMatchObject({ status: 200, text: '따릉이' });
  expect((await fetchText({ ...env, no_proxy: '127.0.0.1' }, origin)).text).toBe('따릉이');
  expect(proxy.seen).toEqual([`GET ${origin}/old`, `GET ${origin}/new?a=1`]);

  const refused = { exitCode: 1, message: expect.stringMatching(/^the proxy 127.* wants a valid user:password@/) };
  await expect(fetchText({ HTTP_PROXY: proxy.url }, origin)).rejects.toMatchObject(refused);
  const secure = origin.replace('http', 'https');
  await expect(fetchText({ HTTPS_PROXY: proxy.url }, secure)).rejects.toMatchObject(refused);
  proxy.close();
  await expect(fetchText(env, origin)).rejects.toMatchObject({ exitCode: 75, message: /http_proxy.*ECONNREFUSED/ });
});

test('a silent proxy ends in a timeout or an abort', async () => {
  const { port } = closedLater(await listen(net.createServer()));
  const env = { HTTPS_PROXY: `127.0.0.1:${port}`, HTTP_PROXY: `127.0.0.1:${port}` };
  const agent = httpsAgent(env, { connectTimeoutMs: 30 });
  const error = await new Promise((resolve) => https.get(`https://127.0.0.1:${port}`, { agent }).on('error', resolve));
  expect(String(error)).toMatch(/HTTPS_PROXY.*no answer in time/);
  for (const scheme of ['http', 'https']) {
    const request = fetchText(env, `${scheme}://127.0.0.1:${port}`, { signal: AbortSignal.timeout(30) });
    await expect(request).rejects.toBeInstanceOf(DOMException);
  }
});
