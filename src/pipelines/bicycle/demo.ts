import type { Context } from '../../engine/context.ts';
import { seededRandom } from '../../runtime/random.ts';
import { dayMs, minuteMs } from '../../runtime/time.ts';
import { clockIn, seoul, seoulOffsetMinutes } from './clock.ts';

interface DemoSnapshotOptions {
  rows: number;
  stations: number;
  /** The first poll; the others follow five minutes apart. */
  startMs: number;
  seed?: number;
}

const areas = '망원 합정 여의나루 뚝섬 마곡나루 잠실 왕십리 신도림 서울숲 노원 불광 사당 혜화 천호 당산 공덕'.split(
  ' ',
);
const spots = ['역 1번출구 앞', '역 4번출구 뒤', ' 사거리', ' 공원 입구', ' 주민센터 앞', ' 초등학교 옆'];
/** How busy each hour of a Seoul weekday is, against the evening peak. */
const demand = [2, 1, 1, 1, 1, 2, 4, 7, 9, 5, 4, 4, 5, 5, 5, 6, 6, 8, 10, 8, 7, 6, 5, 3].map((level) => level / 10);
const pollMs = 5 * minuteMs;

/**
 * Made-up polls as NDJSON lines in the producer's form. A few stations are far busier than the rest, homes empty in the
 * morning and offices in the evening, and one line in 500 is missed, repeated or late.
 */
export function* demoSnapshots({ rows, stations, startMs, seed = 1 }: DemoSnapshotOptions): Generator<string> {
  const random = seededRandom(seed);
  const network = Array.from({ length: stations }, (_, index) => ({
    id: `ST-${index + 1}`,
    name: `${index + 101}. ${areas[index % areas.length]}${spots[Math.floor(random() * spots.length)]}`,
    racks: 8 + Math.floor(random() * 18),
    bikes: Math.floor(random() ** 2 * 30),
    latitude: (37.47 + random() * 0.2).toFixed(8),
    longitude: (126.82 + random() * 0.33).toFixed(8),
    traffic: 0.3 + 4 * random() ** 6,
    nearOffices: random() < 0.4,
  }));

  function* polls(): Generator<string> {
    let late: string[] = [];
    for (let at = startMs; ; at += pollMs) {
      const clock = clockIn(seoul, at);
      const hour = Number(clock.slice(11, 13));
      const heldBack: string[] = [];
      for (const station of network) {
        const moved = Math.floor(-Math.log(1 - random()) * station.traffic * demand[hour]! * 2);
        const fillsUp = station.nearOffices ? hour < 13 : hour >= 13;
        station.bikes = Math.max(0, station.bikes + (random() < (fillsUp ? 0.58 : 0.42) ? moved : -moved));
        const line = JSON.stringify({
          STT_ID: station.id,
          STT_NM: station.name,
          TOT_RACK_CNT: String(station.racks),
          TOT_PRK_CNT: String(station.bikes),
          STT_LTTD: station.latitude,
          STT_LGTD: station.longitude,
          CRT_DTTM: clock,
        });
        const fault = Math.floor(random() * 1500);
        if (fault === 0) yield* [line, line];
        else if (fault === 1) heldBack.push(line);
        else if (fault !== 2) yield line;
      }
      yield* late;
      late = heldBack;
    }
  }

  let written = 0;
  for (const line of polls()) {
    if (written === rows) return;
    yield line;
    written++;
  }
}

/** Writes yesterday's polls in Seoul, from midnight to midnight, into the lake, and gives the file's path or URL. */
export async function writeDemoFile({ store, now }: Context): Promise<string> {
  const key = 'data/bicycle/demo/polls.ndjson';
  const offsetMs = seoulOffsetMinutes * minuteMs;
  const startMs = (Math.floor((now() + offsetMs) / dayMs) - 1) * dayMs - offsetMs;
  await store.replace(key, `${[...demoSnapshots({ rows: 100 * 287, stations: 100, startMs })].join('\n')}\n`);
  return store.locate(key);
}
