import { cpSync, existsSync, readFileSync, rmSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { ndjson, realData, sandbox } from '../support/cli.ts';
import { apiRow, startSeoulApi } from '../support/seoul.ts';

const snapshot = (stt_id: string, time: string, tot_prk_cnt: number, fields: object = {}) => ({
  stt_id,
  stt_nm: '강남역 1번 출구',
  tot_prk_cnt,
  stt_lttd: '37.4979',
  stt_lgtd: '127.0276',
  crt_dttm: `2025-01-${time}:00`,
  ...fields,
});

test('every form of message gives rows in Seoul time', async () => {
  const lake = sandbox();
  const producer = {
    STT_ID: 'ST-1',
    STT_NM: '망원역',
    TOT_PRK_CNT: '17',
    TOT_RACK_CNT: '10',
    CRT_DTTM: '2025-01-13 00:01:00',
  };
  lake.write(
    'in/a.ndjson',
    ndjson([
      snapshot('ST-1', '12 23:56', 20),
      producer,
      { stt_id: 'ST-1', lst_prk_cnt: 18, rent_cnt: 4, return_cnt: 5, crt_dttm: '2025-01-12T15:03:00Z' },
      snapshot('ST-1', '13 00:30', 2),
      snapshot('ST-1', '13 00:30', 9),
      snapshot('ST-1', '13 00:31', -1),
      snapshot('ST-1', '', 1, { crt_dttm: '9999-12-31T23:59:59Z' }),
    ]),
  );
  lake.write('in/b.json', JSON.stringify({ rentBikeStatus: { RESULT: { CODE: 'INFO-000' }, row: [apiRow(1, 0)] } }));
  const { stdout } = await lake.run(['bicycle', '--from', 'in', '--at', '2025-01-13 00:40']);
  expect(stdout).toContain('Read 8 rows: 5 new snapshots, 1 duplicate, 2 rejected.');
  expect(stdout).toMatch(/9 rentals and 5 returns[^]*Busiest[^]*ST-1[^]*Empty stations: 1[^]*ST-1/);

  const rows = await lake.query('SELECT * FROM bicycle ORDER BY crt_ts');
  expect(
    rows.map((it) => [it.ymd, it.hh, it.crt_dttm.slice(11), it.rent_cnt, it.return_cnt, it.lst_prk_cnt, it.basis]),
  ).toEqual([
    ['20250112', '23', '23:56:00', 0, 0, 20, 'baseline'],
    ['20250113', '00', '00:01:00', 3, 0, 17, 'diff'],
    ['20250113', '00', '00:03:00', 4, 5, 18, 'reported'],
    ['20250113', '00', '00:30:00', 0, 0, 2, 'baseline'],
    ['20250113', '00', '00:40:00', 2, 0, 0, 'diff'],
  ]);
  expect(rows[0]).toMatchObject({ stt_lttd: 37.4979, stt_lgtd: 127.0276, crt_ts: '2025-01-12T14:56:00.000Z' });
  expect(existsSync(lake.path('data/bicycle/snapshots/ymd=20250113/hh=00'))).toBe(true);
});

test('a late snapshot corrects the next hour, and the totals catch up after a kill between commits', async () => {
  const lake = sandbox();
  const load = (...rows: object[]) =>
    lake.json(['bicycle', '--from', '-', '--max-gap', '20m'], { input: ndjson(rows) });
  await load(snapshot('A', '12 09:50', 10), snapshot('A', '12 10:05', 8));
  cpSync(lake.path('data/bicycle/hourly'), lake.path('before'), { recursive: true });
  expect(await load(snapshot('A', '12 09:58', 3))).toMatchObject({ added: 1, corrected: 1 });
  rmSync(lake.path('data/bicycle/hourly'), { recursive: true });
  cpSync(lake.path('before'), lake.path('data/bicycle/hourly'), { recursive: true });

  expect(await load(snapshot('A', '12 09:58', 3))).toMatchObject({ added: 0, duplicates: 1, corrected: 0 });
  expect(
    await lake.query('SELECT hh, rent_cnt, return_cnt, snapshots, lst_prk_cnt FROM bicycle_hourly ORDER BY hh'),
  ).toEqual([
    { hh: '09', rent_cnt: 7, return_cnt: 0, snapshots: 2, lst_prk_cnt: 3 },
    { hh: '10', rent_cnt: 0, return_cnt: 5, snapshots: 1, lst_prk_cnt: 8 },
  ]);
});

test('--poll pages, retries a failed request, and stops on a signal with exit 0', async () => {
  const stations = (bikes: number) => Array.from({ length: 1000 }, (_, at) => apiRow(at, bikes));
  const api = await startSeoulApi([[...stations(5), apiRow(999, 9)], '{"RESULT":{"CODE":"ERROR-500"}}', stations(3)]);
  onTestFinished(api.stop);
  const { child, output, done } = sandbox(api.env).start(['bicycle', '--poll', '--interval', '1s', '--json']);
  await vi.waitFor(() => expect(output.stderr).toMatch(/poll .*\npoll /), { timeout: 100_000 });
  child.kill('SIGTERM');
  const { code, stdout } = await done;
  expect(code).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({ stations: 1000, rentals: 2000, returns: 0, rejected: 0 });
  expect(api.requests.slice(0, 5)).toEqual(['1-1000', '1001-2000', '1-1000', '1-1000', '1001-2000']);
});

test('a bad key is an error that does not show it, and an API that stays down is exit 75', async () => {
  const api = await startSeoulApi(['<html>maintenance</html>']);
  onTestFinished(api.stop);
  const lake = sandbox(api.env);
  const refused = await lake.run(['bicycle', '--poll', '--verbose'], { env: { SEOUL_API_KEY: 'wrong-key-77' } });
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringMatching(/INFO-100.*SEOUL_API_KEY/) });
  expect(refused.stderr).not.toContain('wrong-key-77');
  expect(api.requests).toHaveLength(1);
  expect((await lake.run(['bicycle', '--poll', '--once'])).code).toBe(75);
  expect(existsSync(lake.path('data/bicycle'))).toBe(false);
});

test.skipIf(!realData)('two real polls give the same trips together, apart and in reverse', async () => {
  const [header, ...lines] = readFileSync(`${realData}/bicycle/availability_20250729_two_polls.csv`, 'utf8').split(
    '\n',
  );
  const poll = (time: string) => lines.filter((line) => line.includes(time));
  for (const loads of [[lines], [poll(' 10:17'), poll(' 10:22')], [poll(' 10:22'), poll(' 10:17')]]) {
    const lake = sandbox();
    let result;
    for (const rows of loads)
      result = await lake.json(['bicycle', '--from', '-'], { input: [header, ...rows].join('\n') });
    expect(result).toMatchObject({ stations: 2731, rentals: 295, returns: 332 });
  }
});
