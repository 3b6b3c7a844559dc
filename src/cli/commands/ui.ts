import { once } from 'node:events';
import { type Command, InvalidArgumentError } from 'commander';
import { toJson } from '../../runtime/json.ts';
import { addExamples } from '../../terminal/command.ts';
import { integerIn, repeated } from '../../terminal/parsers.ts';
import { isLoopback } from '../../ui/hosts.ts';
import type { ServerOptions } from '../../ui/server.ts';
import { withContext } from '../context.ts';
import { warnOfMissingLake } from '../missing-lake.ts';
import { gatherOptions } from '../perform.ts';
import { readSettings } from '../settings.ts';

export function define(command: Command): void {
  command
    .option('--port <number>', 'the port to listen on; 0 takes a free one', integerIn(0, 65_535), 8501)
    .option('--host <address>', 'the address to listen on; 0.0.0.0 lets other machines in', address, '127.0.0.1')
    .option('--allow-host <name>', 'another name that it is reached by, such as a proxy’s (repeatable)', repeated);
  addExamples(command, ['ui', 'demo', 'ui --root pipeline-demo --port 8600']);
  // Not `perform`, which prints when the work is over: the address is needed while the server runs.
  command.action(async () => {
    const options = await gatherOptions<ServerOptions>(command);
    await withContext({ ...readSettings(options, process.env), engine: 'duckdb' }, async (context) => {
      await warnOfMissingLake(context);
      const { startDashboard } = await import('../../ui/server.ts');
      // Where none was asked for, each browser gets its own.
      const lang = (options.lang ?? context.env.PIPELINE_LANG) ? context.language : undefined;
      const { url, port, close } = await startDashboard(context, { ...options, lang });
      const stopped = once(context.stopSignal(), 'abort');
      const { host } = options;
      const root = context.store.locate('');
      if (!isLoopback(host)) context.log.warn(`There is no login: anyone who can reach ${host} can read this lake.`);
      console.log(options.json ? toJson({ url, host, port, root }) : `Dashboard: ${url}\nLake: ${root} (Ctrl-C stops)`);
      await stopped;
      await close();
    });
  });
}

/** To Node, an empty address means every one. */
function address(text: string): string {
  if (text.trim() === '') throw new InvalidArgumentError('Give an address, such as 127.0.0.1.');
  return text.trim().replace(/^\[(.*)\]$/, '$1');
}
