import { readFile, writeFile } from 'node:fs/promises';
import { isSea } from 'node:sea';
import type { Command } from 'commander';
import { codeOf } from '../../../runtime/errors.ts';
import { addExamples, type Perform } from '../../../terminal/command.ts';
import { repeated } from '../../../terminal/parsers.ts';
import { projectFile } from '../../../terminal/project-file.ts';
import { loadArtists, requireAct } from '../artists/dictionary.ts';
import { envText, ignoreText, projectText } from '../project/templates.ts';

interface Options {
  artist?: string[];
  artists?: string;
}

export function define(command: Command, perform: Perform): void {
  command
    .option('--artist <names...>', 'the acts to watch (default: K-POP as a whole)', repeated)
    .option('--artists <file>', 'more acts, added to the built-in dictionary (PIPELINE_ARTISTS)');
  addExamples(command, ['init --artist NewJeans --artist aespa']);
  perform<Options>(command, async (context, { artist: artists = [], artists: dictionary, root }) => {
    const known = await loadArtists(context, dictionary);
    for (const name of artists) requireAct(known, name);
    const files = [
      { name: projectFile, text: projectText({ artists, dictionary, root }) },
      { name: '.env', text: envText, mode: 0o600 },
      { name: '.gitignore', text: ignoreText },
    ];
    const created: string[] = [];
    const kept: string[] = [];
    for (const { name, text, mode } of files) {
      const isNew = await createFile(name, text, mode);
      if (isNew) created.push(name);
      else kept.push(name);
    }
    if (kept.includes(projectFile) && artists.length > 0)
      context.log.warn(`${projectFile} was left as it is. Add the acts to its \`artist\` list yourself.`);
    if (!/^\/?\*?\.env\*?\s*$/m.test(await readFile('.gitignore', 'utf8')))
      context.log.warn('.gitignore does not list .env, which holds your key. Add it.');

    const [next, cron] = ['pipeline run', cronLine()];
    const lines = [
      created.length > 0 && `Wrote ${created.join(', ')}`,
      kept.length > 0 && `Left as they were: ${kept.join(', ')}`,
      '',
      `${context.env.YT_API_KEY ? 'Next' : 'Put your YouTube Data API key in .env, and then'}: ${next}`,
      '',
      'To run it every day, add this line with `crontab -e`:',
      cron,
    ];
    return { json: { created, kept, next, cron }, text: lines.filter((line) => line !== false).join('\n') };
  });
}

/** False when the name is taken. */
async function createFile(name: string, text: string, mode?: number): Promise<boolean> {
  try {
    await writeFile(name, text, { flag: 'wx', mode });
    return true;
  } catch (error) {
    if (codeOf(error) === 'EEXIST' || codeOf(error) === 'EISDIR') return false;
    throw error;
  }
}

/** Cron has a short PATH, takes % for a line end, and mails whatever is printed: here, only warnings and errors. */
function cronLine(): string {
  const word = (text: string): string => (/^[\w./@+-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`);
  const program = (isSea() ? [process.execPath] : [process.execPath, process.argv[1]!]).map(word).join(' ');
  return `0 9 * * * cd ${word(process.cwd())} && ${program} run --quiet > /dev/null`.replaceAll('%', '\\%');
}
