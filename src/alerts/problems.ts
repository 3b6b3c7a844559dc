// Failed and stale runs, of any pipeline.
import { createHash } from 'node:crypto';
import type { Language } from '../runtime/language.ts';
import { redact } from '../runtime/secrets.ts';
import { dayMs } from '../runtime/time.ts';
import type { Alert } from './alert.ts';

/** Two days, because yesterday's file of a daily export can be nearly that old. */
const staleAfterMs = 2 * dayMs;

/** A failure's own message is in English, like every error. */
const words = {
  en: {
    failed: 'Failed',
    stale: 'Stale',
    nothingNew: (days: number, since: string) => `nothing new for ${days} days, since ${since}.`,
  },
  ko: {
    failed: '실패',
    stale: '수집 중단',
    nothingNew: (days: number, since: string) => `${since} 이후 ${days}일째 새 데이터가 없습니다.`,
  },
};

export function failedRun(job: string, message: string, now: number, language: Language = 'en'): Alert {
  const cause = redact(message).split('\n')[0]!;
  // Counts, times and generated file names differ from one attempt to the next, while the failure stays the same.
  const signature = createHash('sha256')
    .update(cause.replace(/[\da-f-]*\d[\da-f-]*/gi, ''))
    .digest('hex');
  const text = `pipeline ${job} at ${minuteOf(now)}: ${cause}`;
  return {
    key: `failed:${job}:${signature.slice(0, 12)}`,
    section: words[language].failed,
    language,
    text,
    at: now,
    job,
  };
}

export function staleData(job: string, detail: string, now: number, language: Language): Alert {
  return {
    key: `stale:${job}`,
    section: words[language].stale,
    language,
    text: `pipeline ${job}: ${redact(detail)}`,
    at: now,
    job,
  };
}

/** For a run that succeeded: an alert if its newest data is old. */
export function staleRun(job: string, newestAt: number | undefined, now: number, language: Language): Alert[] {
  if (newestAt === undefined || now - newestAt <= staleAfterMs) return [];
  const days = Math.floor((now - newestAt) / dayMs);
  return [staleData(job, words[language].nothingNew(days, minuteOf(newestAt)), now, language)];
}

function minuteOf(ms: number): string {
  return `${new Date(ms).toISOString().slice(0, 16).replace('T', ' ')} UTC`;
}
