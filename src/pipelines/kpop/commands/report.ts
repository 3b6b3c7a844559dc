import { resolve } from 'node:path';
import { Readable } from 'node:stream';
import type { Command } from 'commander';
import type { Context } from '../../../engine/context.ts';
import { usageError } from '../../../runtime/errors.ts';
import { addExamples, type Outcome, type Perform } from '../../../terminal/command.ts';
import { formatBytes } from '../../../terminal/format.ts';
import { writeOutFile } from '../../../terminal/out-file.ts';
import { siteMessages } from '../messages/site.ts';

interface Options {
  out: string;
  json?: boolean;
}

export function define(command: Command, perform: Perform): void {
  command.option('--out <file>', 'where to write the page; - for stdout', 'report.html');
  addExamples(command, ['demo', 'report --root pipeline-demo --out report.html']);
  perform<Options>(command, writeReport, () => ({ engine: 'duckdb' }));
}

async function writeReport(context: Context, { out, json: asJson }: Options): Promise<Outcome> {
  if (out === '-' && asJson) throw usageError('--out - and --json both want stdout. Give --out a file.');
  const { buildReport } = await import('../site/report.ts');
  const { html, overview, generated } = await buildReport(context);
  await writeOutFile(out, Readable.from([html]));

  const { as_of, artists } = overview.ranking;
  const bytes = Buffer.byteLength(html);
  const hasForecast = overview.forecast !== null;
  if (overview.forecast_problem) context.log.warn(overview.forecast_problem);
  const { wrote } = siteMessages[context.language].report;
  return {
    json: {
      out: resolve(out),
      bytes,
      as_of,
      artists: artists.length,
      forecast: hasForecast,
      generated_data: generated,
    },
    text: out === '-' ? '' : wrote(out, formatBytes(bytes), artists.length, as_of!, hasForecast),
  };
}
