import { existsSync } from 'node:fs';
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { type Command, InvalidArgumentError } from 'commander';
import { parseDocument } from 'yaml';
import type { Context } from '../../../engine/context.ts';
import { codeOf } from '../../../runtime/errors.ts';
import { canonicalZone } from '../../../runtime/time-zone.ts';
import { addExamples, type Perform } from '../../../terminal/command.ts';
import { repeated } from '../../../terminal/parsers.ts';
import { projectFile } from '../../../terminal/project-file.ts';
import { loadArtists, requireAct } from '../artists/dictionary.ts';
import {
  cronLines,
  envText,
  ignoreText,
  packageFile,
  policyText,
  type Project,
  projectText,
  workflowFile,
  workflowText,
} from '../project/templates.ts';
import { lakeCalendar } from '../silver/state.ts';
import { dailyTable } from '../tables.ts';

interface Options {
  artist?: string[];
  artists?: string;
  timezone?: string;
  github?: boolean;
}

export function define(command: Command, perform: Perform): void {
  command
    .option('--artist <names...>', 'the acts to watch (default: K-POP as a whole)', repeated)
    .option('--artists <file>', 'more acts, added to the built-in dictionary (PIPELINE_ARTISTS)')
    .option(
      '--timezone <zone>',
      "where the chart's days begin (default: Asia/Seoul, or that of a lake which is here)",
      zone,
    )
    .option('--github', 'also write a workflow that runs the day and publishes the site to GitHub Pages');
  addExamples(command, ['init --artist NewJeans --artist aespa', 'init --lang ko --github']);
  perform<Options>(command, async (context, options) => {
    const { artist: artists = [], artists: dictionary, github } = options;
    const known = await loadArtists(context, dictionary);
    for (const name of artists) requireAct(known, name);
    const existing = await existingSettings();
    const project: Project = {
      artists,
      dictionary,
      root: options.root ?? existing?.root,
      timezone:
        existing?.timezone ?? options.timezone ?? (await lakeZone(context)) ?? (existing ? 'UTC' : 'Asia/Seoul'),
      lang: options.lang && context.language,
    };
    const files = [
      { name: projectFile, text: projectText(project) },
      { name: '.env', text: envText, mode: 0o600 },
      { name: '.gitignore', text: ignoreText },
      ...(github ? [{ name: workflowFile, text: workflowText(project, context.now()) }] : []),
    ];
    const created: string[] = [];
    const kept: string[] = [];
    for (const { name, text, mode } of files) ((await createFile(name, text, mode)) ? created : kept).push(name);
    if (kept.includes(projectFile) && (artists.length > 0 || options.lang || options.timezone))
      context.log.warn(`${projectFile} was left as it is. Add these settings to it yourself.`);
    if (!/^\/?\*?\.env\*?\s*$/m.test(await readFile('.gitignore', 'utf8')))
      context.log.warn('.gitignore does not list .env, which holds your key. Add it.');

    const next = 'pipeline run';
    const { daily, hourly } = cronLines(project.timezone, context.now());
    const lines = [
      created.length > 0 && `Wrote ${created.join(', ')}`,
      kept.length > 0 && `Left as they were: ${kept.join(', ')}`,
      '',
      `${context.env.YT_API_KEY ? 'Next' : 'Put your YouTube Data API key in .env, and then'}: ${next}`,
      '',
      `Add these lines with \`crontab -e\`. The first runs just after midnight in ${project.timezone}, and the second follows new releases:`,
      daily,
      hourly,
      ...(github ? ['', ...githubSteps(project)] : []),
      '',
      `${policyText} with \`retain\` in ${projectFile}.`,
    ];
    return {
      json: { created, kept, next, cron: daily, cron_releases: hourly, timezone: project.timezone },
      text: lines.filter((line) => line !== false).join('\n'),
    };
  });
}

function zone(text: string): string {
  if (!canonicalZone(text)) throw new InvalidArgumentError('Give an IANA zone, such as Asia/Seoul.');
  return text;
}

/** The cron lines and the workflow must fit a project file that stays. */
async function existingSettings(): Promise<{ root?: string; timezone?: string } | undefined> {
  if (!existsSync(projectFile)) return undefined;
  const document = parseDocument(await readFile(projectFile, 'utf8'), { schema: 'failsafe' });
  const text = (key: string): string | undefined => [document.get(key)].find((value) => typeof value === 'string');
  return { root: text('root'), timezone: canonicalZone(text('timezone') ?? '') };
}

/** A bucket is not looked at, since its credentials may be yet to come. */
async function lakeZone({ store }: Context): Promise<string | undefined> {
  const hasLake = store.kind === 'local' && (await store.list(dailyTable.path)).length > 0;
  return hasLake ? (await lakeCalendar(store)).zone : undefined;
}

function githubSteps({ root }: Project): string[] {
  const isOnS3 = root?.startsWith('s3://');
  return [
    'Or, on GitHub:',
    `  1. Commit this folder with ${packageFile}, which \`npm pack\` makes in a clone of pipeline.`,
    `  2. Add the secret YT_API_KEY${isOnS3 ? ', the two AWS_ secrets that the workflow names, and the variable AWS_REGION' : ''}.`,
    '  3. Under Settings > Pages, choose GitHub Actions as the source.',
    ...(isOnS3
      ? []
      : [
          'The lake is then kept in the Actions cache, which GitHub empties after a week unused. To keep it safe, give --root s3://….',
        ]),
  ];
}

/** False when the name is taken. */
async function createFile(name: string, text: string, mode?: number): Promise<boolean> {
  try {
    await mkdir(dirname(name), { recursive: true });
    await writeFile(name, text, { flag: 'wx', mode });
    return true;
  } catch (error) {
    if (codeOf(error) === 'EEXIST' || codeOf(error) === 'EISDIR') return false;
    throw error;
  }
}
