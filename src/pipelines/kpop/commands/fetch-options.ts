// The flags of `fetch`, which `run` accepts too.
import { type Command, InvalidArgumentError, Option } from 'commander';
import { addInputOptions, instantFlag } from '../../../terminal/input-options.ts';
import { integerIn, repeated } from '../../../terminal/parsers.ts';
import { defaultSampleRows } from '../fetch/options.ts';
import { videoFileOptions } from '../import/flags.ts';
import { fetchDefaults } from '../youtube/options.ts';

/** `--artists` is left to the command, since bronze takes it too. */
export function addFetchOptions(command: Command): Command {
  const { maxItems, chartItems, regionCode, relevanceLanguage, quota, hourlyQuota, statsQuota } = fetchDefaults;
  command
    .optionsGroup('From YouTube (needs YT_API_KEY):')
    .option('--watch', 'follow each --artist, or all of K-POP: new uploads, back catalogues and a refresh')
    .addOption(
      new Option(
        '--releases',
        'the hourly run: only new uploads, videos under three days old and premieres about to open',
      ).conflicts(['query', 'trending', 'refresh']),
    )
    .option('--query <words>', 'search for videos (repeatable)', repeated)
    .option('--channel <id>', "a channel's uploads, by id, @handle or URL (repeatable)", repeated)
    .option('--artist <name>', "an act's videos, on its own and on labels' channels (repeatable)", repeated)
    .option('--trending', 'the most-popular chart of each --region-code')
    .option('--category <id>', "the chart's category: music, all or an id (default: all; music with --watch)", category)
    .option('--refresh', 're-read the counts of known videos: new and fast ones first, the rest in turn')
    .option(
      '--max-items <count>',
      `videos from each query or channel (default: ${maxItems}), the chart (${chartItems}) or a refresh (all)`,
      integerIn(1),
    )
    .option(
      '--region-code <code>',
      `the country of a search or chart (repeatable; default: ${regionCode})`,
      countryCodes,
    )
    .option('--relevance-language <code>', `the language that a search prefers (default: ${relevanceLanguage})`)
    .option('--published-after <time>', 'only videos from this day (UTC) or time on', instantFlag())
    .option('--published-before <time>', 'only videos up to this time, or the start of this day (UTC)', instantFlag())
    .option(
      '--quota <units>',
      `the most to spend; each call costs 1 (default: ${quota}; at most ${hourlyQuota} with --releases)`,
      integerIn(1),
    )
    .option(
      '--stats-quota <calls>',
      `the most calls for counts alone, which have their own quota (default: ${statsQuota})`,
      integerIn(0),
    )
    .option('--dry-run', 'show the calls and their cost; call and write nothing')
    .option('--mock', 'land generated rows instead, without a key; never into a lake with real ones')
    .option('--no-mock', 'ask YouTube (the default)')
    .optionsGroup('Reading files:')
    .option('--from <path...>', 'landing files, saved API replies or trending exports: files, folders, globs or -');
  for (const option of videoFileOptions()) command.addOption(option);
  addInputOptions(command);
  return command
    .optionsGroup('The sample:')
    .option('--reservoir-k <rows>', `the size of the uniform sample (default: ${defaultSampleRows})`, integerIn(1))
    .option('--seed <number>', 'makes the sample repeatable (default: random)', integerIn(0, 2 ** 32 - 1))
    .option('--sample-only', 'land the sample alone')
    .optionsGroup('Options:');
}

function countryCodes(text: string, earlier: string[] = []): string[] {
  const codes = text.split(',').map((code) => code.trim().toUpperCase());
  if (!codes.every((code) => /^[A-Z]{2}$/.test(code))) throw new InvalidArgumentError('Give two letters, such as KR.');
  return [...new Set([...earlier, ...codes])];
}

function category(text: string): string {
  const id = { music: fetchDefaults.musicCategory, all: '0' }[text.toLowerCase()] ?? text;
  if (!/^\d+$/.test(id)) throw new InvalidArgumentError("Give music, all, or YouTube's id of a category, such as 24.");
  return id;
}
