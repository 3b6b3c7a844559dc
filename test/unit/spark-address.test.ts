import { expect, test } from 'vitest';
import { parseSparkUrl } from '../../src/engine/spark/address.ts';

test.each([
  ['sc://spark.example', { endpoint: 'spark.example:15002', tls: false, user: 'pipeline', headers: {} }],
  ['sc://[::1]:9/;token=a%3Bb=', { endpoint: '[::1]:9', tls: false, headers: { authorization: 'Bearer a;b=' } }],
  ['sc://spark.example:443/;token=abcd', { tls: true }],
  ['sc://localhost/;use_ssl=TRUE;user_id=cron;X-Cluster=7', { tls: true, user: 'cron', headers: { 'x-cluster': '7' } }],
])('%s', (url, expected) => {
  expect(parseSparkUrl(url)).toMatchObject(expected);
});

test('the token in the address beats the one in the environment', () => {
  expect(parseSparkUrl('sc://localhost', 'outer').headers).toEqual({ authorization: 'Bearer outer' });
  expect(parseSparkUrl('sc://localhost/;token=inner', 'outer').headers).toEqual({ authorization: 'Bearer inner' });
});

test.each([
  ['spark://spark.example:7077', /not a Spark Connect address/],
  ['sc://spark.example:70000', /not a Spark Connect address/],
  ['sc://spark.example/;token', /NAME=VALUE/],
  ['sc://spark.example/;use_ssl=1', /true or false/],
  ['sc://spark.example/;token=abcd;use_ssl=false', /unencrypted/],
  ['sc://localhost/;token=ab%0Acd', /printable/],
])('%s is refused', (url, message) => {
  expect(() => parseSparkUrl(url)).toThrow(message);
});
