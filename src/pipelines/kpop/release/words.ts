// The phrases that the terminal, the dashboard and the digest share.
import type { Language } from '../../../runtime/language.ts';
import { offsetAt } from '../../../runtime/time-zone.ts';
import { koreanFirst } from '../artists/act.ts';
import { releaseMessages } from '../messages/release.ts';
import { type MarkName, outlookDays } from './curve.ts';
import { type Expected, firstForecastHour } from './first-day.ts';
import type { Milestone } from './outlook.ts';
import type { Release, Row } from './release.ts';

export interface Words {
  t: (typeof releaseMessages)[Language];
  name(name: string): string;
  /** `2026-03-12 14:00` on the clocks of a zone. */
  clock(time: string | number, zone: string): string;
  age(days: number): string;
  times(ratio: number): string;
  /** With ~ before an interpolated count. */
  reading(
    reading: { views: number | null; is_interpolated: boolean } | null,
    format?: (views: number) => string,
  ): string;
  /** The same for a sentence, which has no note to explain a mark. */
  inSentence(reading: { views: number | null; is_interpolated: boolean } | null): string;
  range(range: Pick<Expected, 'low' | 'high'>): string;
  expected(expected: Expected): string;
  /** When it came out. Undefined where that is not known, or is still to come. */
  published(release: Release): string | undefined;
  /** The sentence that answers "how is it doing?". */
  headline(release: Release): string;
  /** What stands beside a mark's count, or in place of it. */
  markNote(release: Release, mark: MarkName): string;
  due(premiere: Pick<Row, 'due_at'>, zone: string): string;
  milestoneDay(milestone: Milestone): string;
  caveat(release: Release): string;
  frozen(release: Release): string | undefined;
}

export function wordsIn(language: Language): Words {
  const t = releaseMessages[language];
  const words: Words = {
    t,
    name: (name) => (language === 'ko' ? koreanFirst(name) : name),
    clock(time, zone) {
      const instant = new Date(time).getTime();
      return new Date(instant + offsetAt(zone, instant)).toISOString().slice(0, 16).replace('T', ' ');
    },
    age(days) {
      const minutes = Math.max(1, Math.round(days * 24 * 60));
      if (minutes < 60) return t.minutes(minutes);
      return minutes < 48 * 60 ? t.hours(Number((minutes / 60).toFixed(1))) : t.days(Number(days.toFixed(1)));
    },
    times: (ratio) => t.times(Number(ratio.toPrecision(2))),
    reading: (reading, format = t.count) =>
      !reading || reading.views === null ? '–' : `${reading.is_interpolated ? '~' : ''}${format(reading.views)}`,
    inSentence: (reading) => (reading?.is_interpolated ? t.about(t.count(reading.views!)) : words.reading(reading)),
    range: ({ low, high }) => `${t.count(low)}–${t.count(high)}`,
    expected: (expected) => `${t.count(expected.views)} (${words.range(expected)})`,

    published({ published_at, timezone, is_waiting, is_opening_estimated }) {
      if (!published_at || is_waiting) return undefined;
      return (is_opening_estimated ? t.openedAbout : t.published)(`${words.clock(published_at, timezone)} ${timezone}`);
    },
    headline({ comparison, kind, is_waiting, due_at, last_seen, timezone }) {
      const time = `${words.clock(due_at ?? last_seen, timezone)} ${timezone}`;
      if (is_waiting) return due_at ? t.dueAt(time) : t.dueUnknown(time);
      if (!comparison) return t.tooLittle;
      const { age_days, usual_views, usual_of, times_usual, rank, rank_of } = comparison;
      const [age, views] = [words.age(age_days), t.count(comparison.views)];
      const usual =
        times_usual === null
          ? t.withoutUsual(age, views, kind)
          : t.againstUsual(age, views, words.times(times_usual), t.count(usual_views!), usual_of, kind);
      return rank_of > 1 ? `${usual} ${t.place(rank, rank_of, kind)}` : usual;
    },
    markNote({ marks, forecast, is_too_early }, name) {
      const [mark, expected] = [marks[name], forecast?.marks[name]];
      if (is_too_early && name === '24h') return t.tooEarly;
      if (expected && !is_too_early) return t.expected(words.expected(expected));
      return mark.missing ? t.missing[mark.missing] : mark.is_interpolated ? t.interpolated : '';
    },
    due: ({ due_at }, zone) => (due_at ? words.clock(due_at, zone) : t.timeUnknown),
    milestoneDay({ expected_day, earliest_day, latest_day }) {
      if (!expected_day) return t.notExpected(outlookDays);
      const day = t.expectedOn(expected_day);
      return earliest_day === latest_day ? day : `${day} (${t.dayRange(earliest_day!, latest_day)})`;
    },
    frozen: ({ frozen_days: days }) => days[0] && t.frozen(days[0], days.at(-1)!),
    caveat({ forecast, is_waiting, is_too_early }) {
      if (is_waiting) return t.notForecastUntilOpen;
      if (is_too_early) return t.tooEarlyNote(firstForecastHour);
      if (!forecast) return t.noForecast;
      return forecast.tested_days > 0 ? t.rangesTested(forecast.tested_days) : t.rangesUntested;
    },
  };
  return words;
}

/** The days of a release's forecast that are worth showing: none while it is too early to tell. */
export function shownDays({ forecast, is_too_early }: Release): NonNullable<Release['forecast']>['days'] {
  return is_too_early ? [] : (forecast?.days ?? []);
}
