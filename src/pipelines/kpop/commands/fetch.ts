import type { Command } from 'commander';
import { addExamples, type Perform } from '../../../terminal/command.ts';
import { runFetch } from '../fetch/fetch.ts';
import type { FetchOptions } from '../fetch/options.ts';
import { failureOf } from '../fetch/result.ts';
import { addFetchOptions } from './fetch-options.ts';
import { describeFetch } from './fetch-output.ts';

export function define(command: Command, perform: Perform): void {
  addFetchOptions(command).option('--artists <file>', 'more acts and channels for --artist');
  addExamples(command, [
    'fetch --query NewJeans --query "BTS official" --max-items 100 --dry-run',
    'fetch --watch --artist aespa --dry-run',
    'fetch --releases --artist aespa --dry-run',
    'fetch --trending --region-code KR --region-code JP --refresh --quota 200 --dry-run',
  ]);
  perform<FetchOptions>(command, async (context, options) => {
    const result = await runFetch(context, options);
    return { json: result, text: describeFetch(context, result), failure: failureOf(result) };
  });
}
