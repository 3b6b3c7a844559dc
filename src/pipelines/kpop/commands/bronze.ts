import type { Command } from 'commander';
import type { Context } from '../../../engine/context.ts';
import { PipelineError } from '../../../runtime/errors.ts';
import { addExamples, type Perform } from '../../../terminal/command.ts';
import { plural } from '../../../terminal/format.ts';
import { duration, integerIn, numberIn } from '../../../terminal/parsers.ts';
import { type BronzeOptions, type BronzeResult, runBronze } from '../bronze/bronze.ts';
import { fetchMessages } from '../messages/fetch.ts';
import { seeRejects } from './fetch-output.ts';

export function define(command: Command, perform: Perform): void {
  addBronzeOptions(command).option('--rebuild', 'apply the artist dictionary to the rows already taken');
  addExamples(command, ['bronze', 'bronze --rebuild', 'bronze --lookback 14d --bloom-capacity 2000000']);
  perform<BronzeOptions>(command, async (context, options) => {
    const result = await runBronze(context, options);
    return { json: result, text: describeBronze(context, result), failure: bronzeFailure(result) };
  });
}

/** `run` accepts these too. */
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

export function describeBronze(context: Context, result: BronzeResult): string {
  const say = fetchMessages[context.language];
  const { files, rejects, rematched, bloom } = result;
  const notes = [
    ...(rematched === null ? [] : [say.rematched(rematched)]),
    files === 0 ? say.nothingToTake : say.taken(result),
    ...(files === 0 && bloom?.rebuilt ? [say.bloomRebuilt(bloom.rebuilt)] : []),
  ];
  return `bronze: ${notes.join('; ')}${rejects > 0 ? `\n${seeRejects(context)}` : ''}`;
}

export function bronzeFailure({ unusable_files, wrong_clock }: BronzeResult): PipelineError | undefined {
  const [first, ...others] = unusable_files;
  if (!first) return wrong_clock && new PipelineError(`${wrong_clock.problem}. ${wrong_clock.fix}`);
  const more = others.length > 0 ? ` ${plural(others.length, 'more file')} had no usable row either.` : '';
  return new PipelineError(
    `${first.error}${more} Bronze takes such a file again once it changes; \`pipeline fetch --from\` can import it with flags.`,
  );
}
