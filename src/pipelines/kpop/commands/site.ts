import { join, resolve } from 'node:path';
import type { Command } from 'commander';
import type { Context } from '../../../engine/context.ts';
import { addExamples, type Outcome, type Perform } from '../../../terminal/command.ts';
import { formatBytes } from '../../../terminal/format.ts';
import { day } from '../../../terminal/parsers.ts';
import { siteMessages } from '../messages/site.ts';
import type { SiteOptions } from '../site/site.ts';

export function define(command: Command, perform: Perform): void {
  command
    .option('--out <folder>', 'where to write the site; your own files there are left alone', 'site')
    .option(
      '--archive-from <day>',
      'the archive’s first day (default: as it was; at first, what takes under a minute)',
      day,
    )
    .option('--rebuild', 'draw the whole archive again, and not only the days that changed');
  addExamples(command, [
    'demo',
    'site --root pipeline-demo --out site',
    'site --root pipeline-demo --out site --lang ko',
  ]);
  perform<SiteOptions>(command, writeSite, () => ({ engine: 'duckdb' }));
}

async function writeSite(context: Context, options: SiteOptions): Promise<Outcome> {
  const { buildSite } = await import('../site/site.ts');
  const { isFirst, ...site } = await context.local.withCores('half', () => buildSite(context, options));
  const t = siteMessages[context.language].site;
  const lines = [
    t.wrote(options.out, site.as_of, site.pages, formatBytes(site.bytes)),
    t.changes(site.written, site.unchanged, site.removed),
    ...(isFirst && site.archive_from && !options.archiveFrom ? [t.archiveFrom(site.archive_from)] : []),
    ...(isFirst ? [t.open(join(options.out, 'index.html')), '', t.policy] : []),
  ];
  const notice = isFirst ? siteMessages.en.site.policy : null;
  return { json: { out: resolve(options.out), ...site, notice }, text: lines.join('\n') };
}
