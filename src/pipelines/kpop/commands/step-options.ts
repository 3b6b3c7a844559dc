// The flags of bronze, silver and gold, which `run` accepts too.
import type { Command } from 'commander';
import { day, duration, integerIn, numberIn, wholeDays } from '../../../terminal/parsers.ts';

export function addBronzeOptions(command: Command): Command {
  return command
    .option('--artists <file>', 'more acts, added to the built-in dictionary (PIPELINE_ARTISTS)')
    .option(
      '--lookback <duration>',
      'how long a row without counters or a fetch time repeats an equal one (default: 7d)',
      duration,
    )
    .option(
      '--bloom-capacity <count>',
      'ids that the Bloom filter is sized for (default: 500000)',
      integerIn(1, 200_000_000),
    )
    .option('--bloom-error-rate <rate>', "the filter's false-positive rate (default: 0.01)", numberIn(1e-9, 0.999));
}

export function addSilverOptions(command: Command): Command {
  const weight = numberIn(0, 1000);
  return command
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

export function addGoldOptions(command: Command): Command {
  return command
    .option('--top-pct <percentile>', 'where Tier 1 starts (default: 0.9)', numberIn(0, 1))
    .option('--as-of <day>', 'use only what was fetched by this day (default: the last fetched day)', day)
    .option('--period <days>', 'rank a trailing period, such as 30d, instead of all time', wholeDays)
    .option('--exclude-other', 'leave out the row for videos that name no known act')
    .option('--top <count>', 'how many artists to print', integerIn(1), 15);
}
