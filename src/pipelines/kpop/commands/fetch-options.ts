// What `fetch` and `run` share: the flags, and the report.
import { type Command, InvalidArgumentError } from 'commander';
import type { Context } from '../../../engine/context.ts';
import type { FetchResult, QuotaUse } from '../fetch/result.ts';
import { fetchDefaults } from '../fetch/options.ts';
import { formatNumber, formatTable, plural, printable } from '../../../terminal/format.ts';
import { rejectsHint } from '../../../terminal/hints.ts';
import { addInputOptions, instantFlag, videoFileOptions } from '../../../terminal/input-options.ts';
import { integerIn, repeated } from '../../../terminal/parsers.ts';

/** `--artists` is left to the command, since bronze takes it too. */
export function addFetchOptions(command: Command): Command {
  const { maxItems, chartItems, regionCode, relevanceLanguage, quota, reservoirK } = fetchDefaults;
  command
    .optionsGroup('From YouTube (needs YT_API_KEY):')
    .option('--watch', 'follow each --artist, or all of K-POP: new uploads, back catalogues and a refresh')
    .option('--query <words>', 'search for videos (repeatable)', repeated)
    .option('--channel <id>', "a channel's uploads, by id, @handle or URL (repeatable)", repeated)
    .option('--artist <name>', "an act's videos, on its own and on labels' channels (repeatable)", repeated)
    .option('--trending', 'the most-popular chart of --region-code')
    .option('--category <id>', "the chart's category: music, all or an id (default: all; music with --watch)", category)
    .option('--refresh', 're-read the counts of known videos: new and fast ones first, the rest in turn')
    .option(
      '--max-items <count>',
      `videos from each query or channel (default: ${maxItems}), the chart (${chartItems}) or a refresh (all)`,
      integerIn(1),
    )
    .option('--region-code <code>', `the country of a search or chart (default: ${regionCode})`, countryCode)
    .option('--relevance-language <code>', `the language that a search prefers (default: ${relevanceLanguage})`)
    .option('--published-after <time>', 'only videos from this day (UTC) or time on', instantFlag())
    .option('--published-before <time>', 'only videos up to this time, or the start of this day (UTC)', instantFlag())
    .option('--quota <units>', `the most to spend; each call costs 1 (default: ${quota})`, integerIn(1))
    .option('--dry-run', 'show the calls and their cost; call and write nothing')
    .option('--mock', 'land generated rows instead, without a key; never into a lake with real ones')
    .option('--no-mock', 'ask YouTube (the default)')
    .optionsGroup('Reading files:')
    .option('--from <path...>', 'landing files, saved API replies or trending exports: files, folders, globs or -');
  for (const option of videoFileOptions()) command.addOption(option);
  addInputOptions(command);
  return command
    .optionsGroup('The sample:')
    .option('--reservoir-k <rows>', `the size of the uniform sample (default: ${reservoirK})`, integerIn(1))
    .option('--seed <number>', 'makes the sample repeatable (default: random)', integerIn(0, 2 ** 32 - 1))
    .option('--sample-only', 'land the sample alone')
    .optionsGroup('Options:');
}

function countryCode(text: string): string {
  if (!/^[a-z]{2}$/i.test(text)) throw new InvalidArgumentError('Give two letters, such as KR.');
  return text.toUpperCase();
}

function category(text: string): string {
  const id = { music: fetchDefaults.musicCategory, all: '0' }[text.toLowerCase()] ?? text;
  if (!/^\d+$/.test(id)) throw new InvalidArgumentError("Give music, all, or YouTube's id of a category, such as 24.");
  return id;
}

export function describeFetch(context: Context, result: FetchResult): string {
  const lines = result.dry_run ? describePlan(result) : describeLanding(context, result);
  return lines.filter(Boolean).join('\n');
}

type Line = string | false | null;

function describeLanding(context: Context, result: FetchResult): Line[] {
  const { fetched, landed, file, sample, sources, gone, quota, watch } = result;
  const landedRows =
    landed < fetched
      ? `a sample of ${formatNumber(landed)} from ${plural(fetched, 'row')}`
      : plural(landed, result.mock ? 'mock row' : 'row');
  return [
    describeImport(result),
    result.imported && result.rejected > 0 ? rejectsHint(context) : null,
    ...sources.map(({ source, videos }) => `${printable(source)}: ${plural(videos, 'video')}`),
    gone > 0 && `${plural(gone, 'video')} deleted or private, and not to be asked for again`,
    file ? `Landed ${landedRows} in ${file}` : 'Nothing to land.',
    sample &&
      (sample.file === file
        ? `Seed: ${sample.seed}`
        : `Sampled ${plural(sample.rows, 'row')} (seed ${sample.seed}) in ${sample.file}`),
    quota && `Quota used: ${describeQuota(quota)}`,
    watch !== undefined &&
      watch.channels_complete < watch.channels &&
      `Back catalogues: ${watch.channels_complete} of ${plural(watch.channels, 'channel')} complete. The next run carries on.`,
    quota &&
      result.quota_limit_reached &&
      `Stopped at --quota ${quota.limit}. ${watch ? '`pipeline status` shows what the list needs' : 'Raise it to fetch more'}.`,
  ];
}

function describePlan(result: FetchResult): Line[] {
  const { plan, quota } = result;
  const rows = plan?.map(({ resource, purpose, calls }) => [`${resource}.list`, purpose, calls]);
  return [
    'Dry run: nothing was called or written.',
    describeImport(result),
    rows ? formatTable(['Call', 'For', 'Cost (1 a call)'], rows) : null,
    quota && `Quota needed, if pages come full: ${describeQuota(quota)}, within --quota ${quota.limit}`,
  ];
}

function describeImport({ imported, rejected }: FetchResult): Line {
  if (!imported) return null;
  const bad = rejected > 0 ? `, ${formatNumber(rejected)} of them rejected` : '';
  return `Read ${plural(imported.rows + rejected, 'row')} from ${plural(imported.files, 'file')}${bad}`;
}

function describeQuota({ units, searches }: QuotaUse): string {
  const spent = `${plural(units, 'unit')} of the daily 10,000`;
  return searches === 0 ? spent : `${spent}, and ${plural(searches, 'search', 'searches')} of the daily 100`;
}
