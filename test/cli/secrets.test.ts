import { once } from 'node:events';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { contentsOf } from '../faults/contents.ts';
import { sightings, videos } from '../faults/inputs.ts';
import { folderLake } from '../faults/places.ts';
import { freePort } from '../services/peers/install.ts';
import { sandbox } from '../support/cli.ts';
import { apiRow, seoulKey, startSeoulApi } from '../support/seoul.ts';
import { startYouTube } from '../support/youtube.ts';

const planted = 'PlantedSecret';
const secretFor = (use: string) => `${planted}+${use}/9=`;

/** Refuses every request, and quotes it back, as gateways do. */
async function startTattler() {
  let requests = 0;
  const server = createServer(({ url, headers }, response) => {
    requests++;
    const message = `${url} ${Object.values(headers).join(' ')}`;
    const isS3 = 'x-amz-date' in headers;
    response.writeHead(403, { 'content-type': isS3 ? 'application/xml' : 'application/json' });
    response.end(
      isS3
        ? `<Error><Code>InvalidToken</Code><Message>${message.replaceAll('&', '&amp;')}</Message></Error>`
        : JSON.stringify({ message, error: { code: 403, message, errors: [{ reason: 'forbidden', message }] } }),
    );
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return { host: `127.0.0.1:${(server.address() as AddressInfo).port}`, requests: () => requests };
}

test('a planted secret reaches no output and no file, whether its service accepts it, refuses it or is down', async () => {
  const [youtube, seoul, tattler] = await Promise.all([
    startYouTube(videos),
    startSeoulApi([[apiRow(1, 3)]]),
    startTattler(),
  ]);
  onTestFinished(() => void Promise.all([youtube.close(), seoul.stop()]));
  youtube.env.YT_API_KEY = secretFor('youtube');
  const nobody = `127.0.0.1:${await freePort()}`;
  const inUrl = encodeURIComponent(secretFor('url'));
  const box = sandbox({
    ...seoul.env,
    YT_API_URL: youtube.env.YT_API_URL,
    PIPELINE_ROOT: 'lake',
    PGPASSWORD: secretFor('postgres'),
    KAFKA_SASL_PASSWORD: secretFor('kafka'),
    AWS_ENDPOINT_URL: `http://${tattler.host}`,
    AWS_REGION: 'us-east-1',
    AWS_ACCESS_KEY_ID: 'test-key',
    AWS_SECRET_ACCESS_KEY: secretFor('aws'),
    AWS_SESSION_TOKEN: secretFor('session'),
  });
  box.write('.env', `YT_API_KEY=${youtube.env.YT_API_KEY}\n`);
  for (const day of [5, 4, 3, 2]) box.write(`lake/data/landing/${day}.json`, sightings(day));

  const train = 'train --target tier --models LogisticRegression-lean';
  const runs: [command: string, works: boolean, env?: Record<string, string>][] = [
    ['run --query Song --refresh', true],
    ['bicycle --poll --once', true],
    [train, true],
    ['doctor --online', true],
    ['fetch --trending', false, { YT_API_URL: `http://${tattler.host}` }],
    ['bicycle --poll --once', false, { SEOUL_API_KEY: `${planted}Seoul` }],
    ['bicycle --poll --once', false, { SEOUL_API_URL: `http://${tattler.host}` }],
    ['status --root s3://lake/prod', false],
    [`status --root s3://user:${inUrl}@lake/prod`, false],
    [`metrics --jdbc-url postgres://me:${inUrl}@${nobody}/blog`, false],
    [`metrics --jdbc-url jdbc:postgresql://${nobody}/blog?password=${inUrl} --db-password ${secretFor('flag')}`, false],
    [`metrics --jdbc-url postgres://${nobody}/blog --db-pasword=${secretFor('typo')}`, false],
    [`bicycle --brokers ${nobody} --once --sasl-username me --broker-timeout 1s`, false],
    [`gold --period 3d --engine spark --spark-url sc://${nobody}/;token=${inUrl}`, false],
  ];
  const outputs: string[] = [];
  const run = async (command: string, env?: Record<string, string>) => {
    const { code, stdout, stderr } = await box.run([...command.split(' '), '--verbose', '--json'], { env });
    outputs.push(...`${stdout}${stderr}`.split('\n'));
    return code;
  };
  for (const [command, works, env] of runs) expect((await run(command, env)) === 0, command).toBe(works);
  await run(train, { MLFLOW_TRACKING_URI: `http://me:${inUrl}@${tattler.host}` });
  await run(train, { MLFLOW_TRACKING_URI: `http://${tattler.host}`, MLFLOW_TRACKING_TOKEN: secretFor('mlflow') });
  expect(tattler.requests()).toBeGreaterThanOrEqual(5);

  const files = readdirSync(box.dir, { recursive: true, encoding: 'utf8' })
    .filter((name) => name !== '.env' && statSync(box.path(name)).isFile())
    .map((name) => `${name} ${readFileSync(box.path(name), 'latin1')}`);
  const rows = [...(await contentsOf(folderLake(box.path('lake')))).values()].flat();
  const basicLogin = Buffer.from(`me:${secretFor('url')}`).toString('base64');
  const leaks = (text: string) => [planted, seoulKey, basicLogin].some((secret) => text.includes(secret));
  expect([...outputs, ...files, ...rows].filter(leaks)).toEqual([]);
});
