import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { dispatch } from '../../src/pipelines/bicycle/dispatch/dispatch.ts';
import { ndjson, realData, sandbox } from '../support/cli.ts';
import { testContext } from '../support/context.ts';

const [minute, hour, day] = [60_000, 3_600_000, 86_400_000];
const clock = (ms: number) => new Date(ms).toISOString().slice(0, 19).replace('T', ' ');
const ids = (stops: { stt_id: string }[]) => stops.map(({ stt_id }) => stt_id);

test('learns from like days, from hours that began with bikes, and from nothing after --at', async () => {
  // From 06:00 to 10:00 on Monday 2 to Wednesday 11 March. `steps` counts ten minutes since 07:00.
  const stations: Record<string, (steps: number, date: number) => number> = {
    commuter: (steps, date) => (date === 7 || date === 8 ? 9 : date === 11 ? 7 : 40 - 2 * steps),
    park: (steps, date) => (date === 7 || date === 8 ? 40 - 2 * steps : 6),
    quiet: () => 3,
    // Its days without bikes say nothing about demand.
    starved: (steps, date) => (date === 2 ? 20 - steps : date === 11 && steps < 4 ? 1 : 0),
    later: (steps, date) => (date === 11 && steps > 6 ? 0 : 30),
  };
  const rows = ['station_id,time,bikes'];
  for (let date = 2; date <= 11; date++) {
    for (let steps = -6; steps <= 18; steps++) {
      const time = clock(Date.UTC(2026, 2, date, 7) + steps * 10 * minute);
      for (const [id, bikes] of Object.entries(stations)) rows.push(`${id},${time},${bikes(steps, date)}`);
    }
  }
  const lake = sandbox();
  await lake.json(['bicycle', '--from', lake.write('polls.csv', rows.join('\n')), '--timezone', 'America/New_York']);
  const at = (time: string) => lake.json(['bicycle', 'dispatch', '--at', `2026-03-${time}`, '--top', '3']);

  const weekday = await at('11 08:00');
  expect(weekday).toMatchObject({ ranked_by: 'usual_drop', history_days: 7, frozen_since: null, warnings: [] });
  expect(weekday.empty).toEqual([
    {
      ...{ stt_id: 'starved', stt_nm: null, bikes: 0, usual_drop: 6, nearest_surplus: null },
      ...{ since: '2026-03-11 07:40:00', since_or_earlier: false },
    },
  ]);
  expect(weekday.at_risk).toMatchObject([
    { stt_id: 'commuter', bikes: 7, usual_drop: 12 },
    { stt_id: 'quiet', bikes: 3, usual_drop: 0 },
    { stt_id: 'park', bikes: 6, usual_drop: 0 },
  ]);
  // The clocks went forward that night.
  const sunday = await at('08 08:00');
  expect(sunday).toMatchObject({ day_type: 'weekend', history_days: 1, empty: [{ since: '2026-03-03 06:00:00' }] });
  expect(sunday.at_risk).toContainEqual(expect.objectContaining({ stt_id: 'park', usual_drop: 12 }));

  const saturday = await lake.run(['bicycle', 'dispatch', '--at', '2026-03-07 13:00']);
  expect(saturday.stdout).toContain('The last snapshot is 3 hours before the time asked for.');
  expect(saturday.stdout).toMatch(/fewest bikes first, as there is no history.*\n.*\nquiet +3\npark +4\ncommuter +9/);
  expect(await lake.run(['bicycle', 'dispatch', '--at', '2026-03-01'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('no count of bikes up to 2026-03-01'),
  });
});

test('a closed station is neither empty nor a source, also in a lake from before that was stored', async () => {
  const lake = sandbox();
  cpSync('test/fixtures/lake-format-2', lake.dir, { recursive: true });
  const before = await lake.json(['bicycle', 'dispatch']);
  expect(before.stations).toBeGreaterThan(0);
  const station = (station_id: string, bikes: number, lat: number, is_renting = true) => {
    return { station_id, bikes, lat, lon: 127, capacity: 12, is_renting, time: '2026-06-01 08:00' };
  };
  const rows = [station('A', 0, 37.5), station('B', 0, 37.5, false), station('C', 12, 37.501, false)];
  rows.push(station('D', 8, 37.502), station('E', 11, 37.51));
  const stored = await lake.json(['bicycle', '--from', lake.write('new.ndjson', ndjson(rows))]);
  expect(ids(stored.empty)).toEqual(['A']);
  // No station has more bikes than docks, so the spare ones are those above two thirds. 0.01° north is 1,112 m.
  expect(await lake.json(['bicycle', 'dispatch'])).toMatchObject({
    closed: 2,
    empty: [{ stt_id: 'A', since_or_earlier: true, nearest_surplus: { stt_id: 'E', spare: 3, distance_m: 1112 } }],
  });
  expect((await lake.json(['doctor', '--deep'])).ok).toBe(true);
});

test('a long import writes each hour once', async () => {
  const times = Array.from({ length: 200 * 12 }, (_, at) => clock(Date.UTC(2026, 2, 1) + at * 5 * minute));
  const rows = Array.from({ length: 250 }, (_, id) => times.map((time, at) => `${id},${time},${at % 7}\n`).join(''));
  const lake = sandbox();
  await lake.json(['bicycle', '--from', lake.write('polls.csv', `station_id,time,bikes\n${rows.join('')}`)]);
  const files = readdirSync(lake.path('data/bicycle/snapshots'), { recursive: true }) as string[];
  expect(files.filter((name) => /part-.*parquet$/.test(name)).length).toBeLessThan(220);
});

describe.skipIf(!realData)('on real data', () => {
  test("Seoul's empty stations each get the nearest overfull one", async () => {
    const path = `${realData}/bicycle/bikelist_rows_20250725_1654.json`;
    const rows: any[] = JSON.parse(readFileSync(path, 'utf8'));
    const stations = [...new Map(rows.toReversed().map((row) => [row.stationId, row])).values()];
    const overfull = stations.filter((it) => +it.parkingBikeTotCnt > +it.rackTotCnt);
    const metres = (a: any, b: any) =>
      111_195 *
      Math.hypot(
        a.stationLatitude - b.stationLatitude,
        (a.stationLongitude - b.stationLongitude) * Math.cos((a.stationLatitude * Math.PI) / 180),
      );

    const lake = sandbox();
    expect((await lake.run(['bicycle', '--from', path])).stdout).toContain('256 at their last snapshot.\nSee where');
    const { empty, ranked_by } = await lake.json(['bicycle', 'dispatch']);
    expect([empty.length, ranked_by]).toEqual([256, 'bikes']);
    expect(empty.filter((it: any) => it.nearest_surplus?.distance_m <= 1000)).toHaveLength(238);
    for (const { stt_id, nearest_surplus } of empty) {
      const station = stations.find((it) => it.stationId === stt_id);
      const nearest = Math.min(...overfull.map((it) => metres(station, it)));
      expect([stt_id, station.parkingBikeTotCnt]).toEqual([stt_id, '0']);
      expect(Math.abs(nearest_surplus.distance_m - nearest), stt_id).toBeLessThan(1.5);
    }
  });

  test("in Dublin, in the week after the one that it was fitted on, it beats the count's ranking by 6 points", async () => {
    const path = `${realData}/bicycle/dublin_2017_02.csv.gz`;
    const history = new Map<string, { at: number; bikes: number }[]>();
    for (const line of gunzipSync(readFileSync(path)).toString().trim().split('\n').slice(1)) {
      const [id, time, bikes] = line.split(',') as [string, string, string];
      if (!history.has(id)) history.set(id, []);
      history.get(id)!.push({ at: Date.parse(`${time}Z`), bikes: Number(bikes) });
    }
    const lake = sandbox();
    await lake.json(['bicycle', '--from', path, '--timezone', 'Europe/Dublin']);
    const context = testContext({}, lake.dir);

    const shares = { ours: [] as number[], fewest: [] as number[], promised: [] as number[] };
    const mean = (values: number[]) => values.reduce((sum, value) => sum + value, 0) / values.length;
    const rushHours = [7, 7.5, 8, 8.5, 9, 9.5, 16, 16.5, 17, 17.5, 18, 18.5];
    for (const at of [15, 16, 17, 20, 21].flatMap((date) => rushHours.map((h) => Date.UTC(2017, 1, date) + h * hour))) {
      const stations = [...history].map(([stt_id, seen]) => ({
        stt_id,
        bikes: seen.findLast((it) => it.at <= at)!.bikes,
        since: clock(seen[seen.findLastIndex((it) => it.at <= at && it.bikes > 0) + 1]!.at),
        emptied: Number(seen.some((it) => it.at > at && it.at <= at + hour && it.bikes === 0)),
      }));
      const { empty, at_risk, frozen_since } = (await dispatch(context, 10, at))!;
      expect(frozen_since).toBeNull();
      expect(Object.fromEntries(empty.map((it) => [it.stt_id, it.since]))).toEqual(
        Object.fromEntries(stations.filter(({ bikes }) => bikes === 0).map((it) => [it.stt_id, it.since])),
      );
      shares.ours.push(mean(ids(at_risk).map((id) => stations.find((it) => it.stt_id === id)!.emptied)));
      shares.promised.push(mean(at_risk.map(({ chance }) => chance!)));
      // Stations that tie share their places.
      const stocked = stations.filter(({ bikes }) => bikes > 0).sort((a, b) => a.bikes - b.bikes);
      const tied = (bikes: number) => mean(stocked.filter((it) => it.bikes === bikes).map((it) => it.emptied));
      shares.fewest.push(mean(stocked.slice(0, 10).map(({ bikes }) => tied(bikes))));
    }
    const [ours, fewest, promised] = Object.values(shares).map(mean) as [number, number, number];
    console.log(
      `Of ten listed: ${ours.toFixed(3)} emptied, ${promised.toFixed(3)} expected; by count ${fewest.toFixed(3)}`,
    );
    expect(ours - fewest).toBeGreaterThan(0.06);

    const frozenAt = Date.UTC(2017, 1, 13, 8);
    expect(await dispatch(context, 10, frozenAt)).toMatchObject({ frozen_since: '2017-02-12 20:36:08' });
    // Of the nine weekdays before the 14th, the frozen one is left out.
    expect(await dispatch(context, 10, frozenAt + day)).toMatchObject({ frozen_since: null, history_days: 8 });
    const stillNight = Date.UTC(2017, 1, 14, 4, 50);
    expect(await dispatch(context, 10, stillNight)).toMatchObject({ frozen_since: null, ranked_by: 'usual_drop' });
  }, 120_000);
});
