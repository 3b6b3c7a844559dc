// `silver`, and the flags and lines of it that `run` has too.
import { type Command, InvalidArgumentError } from 'commander';
import type { Language } from '../../../runtime/language.ts';
import { secondMs } from '../../../runtime/time.ts';
import { canonicalZone } from '../../../runtime/time-zone.ts';
import { addExamples, type Perform } from '../../../terminal/command.ts';
import { printable, wrap } from '../../../terminal/format.ts';
import { duration, numberIn } from '../../../terminal/parsers.ts';
import { silverMessages } from '../messages/silver.ts';
import { calendarOf } from '../silver/calendar.ts';
import { followSilver, runSilver, type SilverOptions, type SilverResult } from '../silver/silver.ts';

interface Options extends SilverOptions {
  once?: boolean;
  interval?: number;
}

export function define(command: Command, perform: Perform): void {
  command
    .option('--once', 'process what is there, then exit (the default)')
    .option('--no-once', 'keep following bronze until signalled')
    .option('--interval <duration>', 'with --no-once, how often to look for new rows (default: 2s)', duration);
  addSilverOptions(command).option('--rebuild', 'compute everything again, as changed settings need');
  addExamples(command, [
    'silver --once',
    'silver --window 30m --slide 10m --rebuild',
    'silver --timezone Asia/Seoul --rebuild',
  ]);
  perform<Options>(command, async (context, options) => {
    const { once = true, interval = 2 * secondMs } = options;
    const result = await (once ? runSilver(context, options) : followSilver(context, options, interval));
    const { frozen_days: frozen } = result;
    // In `run`, the answer itself says this.
    const notes = frozen.length > 0 ? [wrap(silverMessages[context.language].frozen(frozen[0]!, frozen.at(-1)!))] : [];
    return { json: result, text: [describeSilver(result, context.language), ...notes].join('\n') };
  });
}

function timeZone(text: string): string {
  const zone = canonicalZone(text);
  if (zone === undefined) throw new InvalidArgumentError('Give an IANA name, such as Asia/Seoul.');
  return zone;
}

export function addSilverOptions(command: Command): Command {
  const weight = numberIn(0, 1000);
  return command
    .option('--timezone <zone>', 'the time zone of all days (default: as before, at first UTC)', timeZone)
    .on('option:timezone', () => command.setOptionValue('isZoneTyped', true))
    .option('--window <duration>', 'the length of a window (default: as before, at first 1h)', duration)
    .option('--slide <duration>', 'the step between windows (default: as before, at first 5m)', duration)
    .option(
      '--watermark <duration>',
      'how long after its end a window is final (default: as before, at first 10m)',
      duration,
    )
    .option('--drop-late', 'leave late rows out of final windows, as Spark does')
    .option('--view-weight <number>', 'points for a view (default: as before, at first 1)', weight)
    .option('--like-weight <number>', 'points for a like (default: as before, at first 10)', weight)
    .option('--comment-weight <number>', 'points for a comment (default: as before, at first 20)', weight);
}

export function describeSilver(result: SilverResult, language: Language = 'en'): string {
  const { updated, rows_read, late_rows, late_policy, windows, rebuilt, frozen_days } = result;
  const words = silverMessages[language];
  if (!updated) return `silver: ${windows === 0 ? words.noRows : words.upToDate}`;
  const parts = [
    words.read(rows_read, windows),
    ...(late_rows > 0 ? [words.late(late_rows, late_policy === 'drop')] : []),
    ...(frozen_days.length > 0 ? [words.frozenDays(frozen_days.length)] : []),
  ];
  const line = `silver: ${parts.join('; ')}${rebuilt ? ` (${words.rebuilt(rebuilt)})` : ''}`;
  return [line, ...describeSetAside(result, language)].join('\n');
}

const maxNamedAside = 5;

function describeSetAside({ set_aside, set_aside_rows, timezone }: SilverResult, language: Language): string[] {
  if (set_aside_rows === 0) return [];
  const words = silverMessages[language];
  const named = set_aside.slice(0, maxNamedAside).map((row) => {
    const counts = (['view_count', 'like_count', 'comment_count'] as const).flatMap((name) =>
      row[name] === null ? [] : [words[name](row[name])],
    );
    const day = calendarOf(timezone).dayOf(Date.parse(row.fetched_at));
    return printable(words.sighting(row.video_id, row.artist, day, counts.join(', '), row.reason === 'too high'));
  });
  const more = set_aside_rows > named.length ? [words.more(set_aside_rows - named.length)] : [];
  return [`${words.setAside(set_aside_rows)} ${[...named, ...more].join('; ')}`];
}
