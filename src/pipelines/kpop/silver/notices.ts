// What a reader of a period must be told beside its figures.
import type { Language } from '../../../runtime/language.ts';
import { addDays, hourMs } from '../../../runtime/time.ts';
import { silverMessages } from '../messages/silver.ts';
import { calendarOf } from './calendar.ts';
import type { Period } from './gains.ts';
import type { DailyState } from './state.ts';

/** The days on which the counts were found frozen, in order: all, or those that leave some of a period unmeasured. */
export function frozenDays(state: DailyState | undefined, period?: Period): string[] {
  if (!state) return [];
  const { dayOf } = calendarOf(state.settings.timezone);
  const days = [...new Set(state.frozenHours.map((hour) => dayOf(hour * hourMs)))];
  // With daily fetches, the unmeasured time runs from two days before a frozen one to the day after it.
  return period ? days.filter((day) => day >= addDays(period.from, -1) && day <= addDays(period.to, 2)) : days;
}

export function frozenNotice(state: DailyState | undefined, period: Period, language: Language): string | null {
  const days = frozenDays(state, period);
  return days.length === 0 ? null : silverMessages[language].frozen(days[0]!, days.at(-1)!);
}

/** When YouTube changed what it counts as a view. The first is known only as "late August". */
const countingChanges = [
  { name: 'august2026', from: '2026-08-21', to: '2026-08-31' },
  { name: 'november2026', from: '2026-11-16', to: '2026-11-16' },
] as const;

const changeIn = ({ from, to }: Period): (typeof countingChanges)[number] | undefined =>
  countingChanges.findLast((change) => change.to > from && change.from <= to);

/** The first day on which a change may have come, if one falls within the days that a growth rate compares. */
export const countingChangeIn = (compared: Period): string | undefined => changeIn(compared)?.from;

export function countingNotice(compared: Period, language: Language): string | null {
  const change = changeIn(compared);
  const messages = silverMessages[language];
  return change ? messages.countingChanged(messages[change.name]) : null;
}
