import { expect, test } from 'vitest';
import { nextMilestone } from '../../src/pipelines/kpop/release/milestones.ts';
import type { Video } from '../../src/pipelines/kpop/release/catalog.ts';
import { outlookOf } from '../../src/pipelines/kpop/release/outlook.ts';
import { calendarOf } from '../../src/pipelines/kpop/silver/calendar.ts';
import { seededRandom } from '../../src/runtime/random.ts';
import { addDays, hourMs } from '../../src/runtime/time.ts';

test.each([
  [0, 1e3],
  [14_800, 20e3],
  [999_999, 1e6],
  [1e6, 2e6],
  [9.2e6, 10e6],
  [11.6e6, 20e6],
  [99e6, 100e6],
  [100e6, 200e6],
  [1.23e9, 1.3e9],
])('the milestone after %d views is %d', (views, next) => expect(nextMilestone(views)).toBe(next));

test('whatever the first hours and the daily forecast, low ≤ expected ≤ high and none falls with time', () => {
  const random = seededRandom(22);
  const calendar = calendarOf('Asia/Seoul');
  let firstDays = 0;
  for (let trial = 0; trial < 200; trial++) {
    const published = Date.parse('2026-03-01') + Math.round(random() * 24 * hourMs);
    const size = 10 ** (1 + 6 * random());
    let [age, views] = [0, 30];
    const points = Array.from({ length: 1 + Math.floor(random() * 20) }, () => {
      age += Math.round((0.1 + 2 * random()) * hourMs);
      // The counter stalls, jumps, and now and then takes views back.
      views = Math.max(30, views + Math.round(random() < 0.2 ? 0 : size * (random() - 0.1)));
      return { age, views };
    });
    const video = { published, last_seen: published + age, views, is_waiting: false } as Video;
    const asOf = calendar.dayOf(video.last_seen);
    const pace = size * 100 * random();
    const days = Array.from({ length: 40 }, (_, at) => {
      const totalBy = (share: number): number => Math.round(views + share * pace * Math.sqrt(at + 1));
      return { day: addDays(asOf, at + 1), views: 0, low: totalBy(0.5), total: totalBy(1), high: totalBy(3) };
    });
    const path = random() < 0.3 ? undefined : { as_of: asOf, model: 'rule', tested_days: 0, days };

    const { forecast, is_too_early } = outlookOf(video, points, path, calendar);
    expect(is_too_early).toBe(age < 6 * hourMs);
    expect(Boolean(forecast?.marks['24h'])).toBe(age >= 6 * hourMs && age < 24 * hourMs);
    if (forecast?.marks['24h']) firstDays++;
    const totals = [
      { age, low: views, views, high: views },
      ...(forecast?.days ?? []).map((day) => ({ ...day, age: calendar.endOf(day.day) - published, views: day.total })),
      ...Object.entries({ '24h': 24, '7d': 168, '30d': 720 } as const).flatMap(([name, hours]) => {
        const mark = forecast?.marks[name as '24h'];
        return mark ? [{ ...mark, age: hours * hourMs }] : [];
      }),
    ].sort((a, b) => a.age - b.age);
    const faults = totals.filter(
      (total, at) =>
        !(total.low <= total.views && total.views <= total.high) ||
        (['low', 'views', 'high'] as const).some((bound) => total[bound] < (totals[at - 1]?.[bound] ?? 0)),
    );
    expect(faults).toEqual([]);
  }
  expect(firstDays).toBeGreaterThan(80);
});
