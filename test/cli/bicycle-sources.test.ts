import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { resolve } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { sandbox } from '../support/cli.ts';
import { startProxy } from '../support/proxy.ts';

const fromCase = (name: string) => ['bicycle', '--from', resolve('test/fixtures/cases/bicycle', name)];

test.each([
  ['seoul-official.csv', ['--max-gap', '2h'], { added: 5, rentals: 14, returns: 3 }, /시간대/],
  ['seoul-hist.json', ['--max-gap', '2h'], { added: 3, rentals: 7, returns: 3 }, /^$/],
  ['gbfs', [], { added: 6, rentals: 3, returns: 2 }, /Seoul's clock/],
  ['time-in-name', [], { added: 4, rentals: 3, returns: 2 }, /file's name/],
  ['closed-station', ['--timezone', 'UTC'], { added: 10, rentals: 1, returns: 0 }, /^$/],
  ['broken-bikes', ['--timezone', 'UTC'], { added: 3, rentals: 1, returns: 0 }, /^$/],
  [
    'one-station.csv',
    ['--timezone', 'UTC'],
    { rentals: 2, returns: 1, busiest: [{ stt_id: 'one-station' }] },
    /one station/,
  ],
])('%s', async (name, flags, expected, guess) => {
  const report = await sandbox().json([...fromCase(name), ...flags]);
  expect(report).toMatchObject({ ...expected, duplicates: 0, rejected: 0 });
  expect(report.reading.notes.map((note: any) => note.message).join()).toMatch(guess);
});

test('says when snapshots are past --max-gap, and the flag that it names counts them, then and later', async () => {
  const lake = sandbox();
  const { stdout, stderr } = await lake.run(fromCase('hourly-gap.csv'));
  expect(stdout).toContain('2 snapshots were past --max-gap 10m');
  expect(stderr).toContain('--max-gap 2h');
  expect(await lake.json([...fromCase('hourly-gap.csv'), '--max-gap', '2h'])).toMatchObject({ rentals: 4, returns: 3 });

  const later = (rows: string) => lake.json(['bicycle', '--from', '-'], { input: `stt_id,bikes,timestamp\n${rows}` });
  expect(await later('A1,8,2024-05-13 11:00')).toMatchObject({ rentals: 1, past_max_gap: 0 });
  expect(await later('A1,8,2024-05-13 20:00')).toMatchObject({ past_max_gap: 1 });
  expect(await later('A1,5,2024-05-13 20:00\nA1,8,2024-05-13 11:00\nA1,1,2962-05-13 11:00')).toMatchObject({
    duplicates: 2,
    differing_duplicates: 1,
    rejected: 1,
    reading: { notes: [{ message: expect.stringContaining('"A1" at 2024-05-13 20:00:00') }] },
  });
});

test.each([
  ['years between snapshots', 'A,9,2020-10-11 19:40\nA,2,2025-07-25 16:54', /says nothing of them\.$/m],
  [
    'the hour that comes twice',
    'A,9,2024-10-27 01:30\nA,7,2024-10-27 01:30',
    /came twice in Europe\/Dublin(?!.*--map)/,
  ],
  ['no time', 'A,9,yesterday', /no column for crt_dttm.*it has stt_id, bikes, when/, 'stt_id,bikes,when'],
  [
    'no station, in a file of several',
    '1,9,2024-05-13 11:00\n2,7,2024-05-13 11:00',
    /no column for stt_id/,
    'x,bikes,time',
  ],
])('gives no false advice for %s', async (_, rows, message, header = 'stt_id,bikes,time') => {
  const args = ['bicycle', '--from', '-', '--timezone', 'Europe/Dublin'];
  expect((await sandbox().run(args, { input: `${header}\n${rows}` })).stderr).toMatch(message);
});

test('a status in words closes a station, and a number does not', async () => {
  const lake = sandbox();
  const csv = (id: string, ...rows: string[]) =>
    lake.write(
      `in/${id}.csv`,
      ['stt_id,time,bikes,status', ...rows.map((row, at) => `${id},2024-05-13 11:0${at},${row}`)].join('\n'),
    );
  csv('A', '9,OPEN', '0,CLOSED', '9,OPEN', '8,OPEN');
  csv('B', '9,0', '7,0');
  expect(await lake.json(['bicycle', '--from', 'in'])).toMatchObject({ rentals: 3, returns: 0 });
});

const feed3 = (last_updated: string, data: object) => JSON.stringify({ last_updated, version: '3.0', data });
const status3 = (time: string, bikes: number) =>
  feed3(time, {
    stations: [{ station_id: '007', num_vehicles_available: bikes, last_reported: '1970-01-02T00:00:00Z' }],
  });
const information3 = feed3('2024-11-03T00:00:00Z', {
  stations: [{ station_id: '007', name: [{ text: 'Elm St', language: 'en' }], lat: 40.75, lon: -73.99, capacity: 20 }],
});

test('--timezone stays with the lake, and follows daylight saving', async () => {
  const lake = sandbox();
  // New York's clocks went from 02:00 back to 01:00 at 06:00 UTC.
  lake.write('feed/a.json', status3('2024-11-03T05:58:00Z', 9));
  lake.write('feed/b.json', status3('2024-11-03T01:03:00-05:00', 7));
  lake.write('feed/station_information.json', information3);
  lake.write('feed/gbfs.json', feed3('2024-11-03T00:00:00Z', { feeds: [] }));
  await lake.json(['bicycle', '--from', 'feed', '--timezone', 'america/new_york']);
  lake.write('local/a.csv', 'stt_id,bikes,timestamp,h\n007,3,2024-07-01 08:00,8\n');
  lake.write('local/b.csv', 'stt_id,bikes,date,time\n007,3,2024-11-03,08:30\n007,3,2024-11-04,\n');
  lake.write('local/2024-12-01_0800.csv', 'stt_id,bikes\n007,3\n');
  const local = await lake.json(['bicycle', '--from', 'local', '--map', 'crt_hour=h']);
  expect(local).toMatchObject({ timezone: 'America/New_York', rejected: 1 });

  const rows = await lake.query('SELECT * FROM bicycle ORDER BY crt_ts');
  expect(rows.map((row) => [row.crt_ts.slice(5, 16), row.crt_dttm.slice(5, 16), row.hh, row.rent_cnt])).toEqual([
    ['07-01T12:00', '07-01 08:00', '08', 0],
    ['11-03T05:58', '11-03 01:58', '01', 0],
    ['11-03T06:03', '11-03 01:03', '01', 2],
    ['11-03T13:30', '11-03 08:30', '08', 0],
    ['12-01T13:00', '12-01 08:00', '08', 0],
  ]);
  expect(rows[1]).toMatchObject({ stt_id: '007', stt_nm: 'Elm St', stt_lgtd: -73.99, tot_rack_cnt: 20 });
  expect(await lake.run(['bicycle', '--from', 'local', '--timezone', 'Asia/Seoul'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('are in America/New_York'),
  });
});

test('--poll --gbfs follows gbfs.json through a proxy, and rejects a time that is still to come', async () => {
  const statuses = [
    status3('2024-05-13T12:00:00Z', 9),
    JSON.stringify({ last_updated: 1715601900, data: { stations: [{ station_id: '007', num_bikes_available: 5 }] } }),
    status3('2962-05-13T12:00:00Z', 1),
  ];
  const server = createServer(({ url }, response) => {
    const feeds = ['station_information', 'station_status'].map((name) => ({ name, url: `${base}/${name}` }));
    if (url === '/v3') response.end(JSON.stringify({ data: { feeds } }));
    else if (url === '/v2') response.end(JSON.stringify({ data: { en: { feeds } } }));
    else response.end(url === '/station_status' ? statuses.shift() : information3);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const base = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const proxy = await startProxy();
  onTestFinished(() => void (server.close(), proxy.close()));

  const lake = sandbox({ HTTP_PROXY: proxy.url });
  const poll = (path: string) => ['bicycle', '--poll', '--once', '--gbfs', base + path, '--timezone', 'Europe/Paris'];
  await lake.json(poll('/v3'));
  expect(await lake.json(poll('/v2'))).toMatchObject({ busiest: [{ stt_nm: 'Elm St', rent_cnt: 4 }] });
  expect(await lake.json(poll('/station_status'))).toMatchObject({ added: 0, rejected: 1 });
  expect(await lake.run(poll('/station_information'))).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('no station_status'),
  });
  expect(proxy.seen).toContain(`GET ${base}/v3`);
});
