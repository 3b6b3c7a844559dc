import { type Command, Option } from 'commander';
import { standsFor } from '../../../terminal/command.ts';
import { duration } from '../../../terminal/parsers.ts';
import type { ProjectRules } from '../../../terminal/project-file.ts';
import type { CommandHooks } from '../../pipeline.ts';
import { retentionFlags } from '../retention/rule.ts';
import { warnOfMovedFolders } from './original-environment.ts';
import {
  addOriginalFlags,
  applyOriginalVariables,
  describeOriginalProject,
  findOriginalProject,
  kpopSteps,
  originalProjectOutcome,
  warnOfOriginalFlags,
} from './original-tool.ts';

/** What someone who comes from the original tool runs first, in that tool's folder. */
const firstLooks = ['status', 'scaffold', 'doctor'];

export const hooks: CommandHooks = {
  addFlags(command) {
    addOriginalFlags(command);
    for (const option of command.options) if (option.long === '--artists') standsFor(option, 'PIPELINE_ARTISTS');
    if (command.name() !== 'run') return;
    const tidying = [
      new Option(
        '--tidy',
        'compact, remove replaced files and compress old landing files, once a day (default in a project)',
      ),
      new Option('--no-tidy', 'leave that to `pipeline maintain`'),
      new Option('--grace <duration>', 'how long replaced files stay (default: 7d)').argParser(duration),
    ];
    for (const option of [...tidying, ...retentionFlags()]) command.addOption(option.helpGroup('Upkeep:'));
  },
  afterCommand: async (command, context, tables) =>
    command.name() === 'run'
      ? (await import('../upkeep/tidy.ts')).tidyAfterRun(context, tables, command.opts())
      : undefined,
  applyVariables: applyOriginalVariables,
  projectRules,
  async beforeCommand(command, context, tables) {
    warnOfOriginalFlags(command, context.log);
    const name = command.name();
    if (!firstLooks.includes(name) && !kpopSteps.includes(name)) return undefined;
    const project = await findOriginalProject(context, tables);
    if (project && firstLooks.includes(name)) return originalProjectOutcome(name, context, project);
    if (project?.root === context.store.locate(''))
      context.log.warn(`${describeOriginalProject(project)} Import it with: ${project.import_command}`);
    warnOfMovedFolders(context);
    return undefined;
  },
};

// How pipeline.yaml's watch list applies to a command.

/** `run` does these, so it takes their settings too. */
const steps = ['fetch', 'bronze', 'silver', 'gold', 'train'];
/** Of `maintain`'s settings, those that a run's own upkeep follows. */
const upkeepKeys = ['retain', 'retain-titles', 'grace'];
/** With one of these flags, the user has said what to fetch this time. */
const oneOffSources = ['from', 'query', 'channel', 'trending', 'refresh', 'mock'];
/** What the project fetches. Other commands have flags of these names that mean something else, as `release --artist`. */
const watchList = [...oneOffSources, 'watch', 'artist', 'category', 'published-after', 'published-before'];

export function projectRules(command: Command, isGiven: (flag: string) => boolean): ProjectRules {
  const name = (command.parent?.parent ? command.parent : command).name();
  const fetches = name === 'run' || name === 'fetch';
  const isOneOff = !isGiven('watch') && oneOffSources.some((key) => isGiven(key) && command.getOptionValue(key));
  const followsList = fetches && !isOneOff;
  return {
    sections: name === 'run' ? [...steps, 'maintain'] : [],
    problemWith: ({ key, values }) =>
      key === 'artists' && values.length > 1
        ? 'artists names a dictionary file. The acts to watch go under `artist`.'
        : undefined,
    applies: ({ section, key }) =>
      name === 'run' && section === 'maintain'
        ? upkeepKeys.includes(key)
        : !watchList.includes(key) || followsList || (section === name && !fetches),
    finish(settings, env) {
      // The dashboard and `undo` have no --artists, but show and match names too.
      const artists = settings.find(({ section, key }) => section === undefined && key === 'artists')?.values[0];
      if (artists) env.PIPELINE_ARTISTS ||= artists;
      if (name === 'run') command.setOptionValue('inProject', true);
      if (!followsList) return;
      const { from, mock, watch, train } = command.opts();
      if (watch === undefined && !from && !mock) command.setOptionValue('watch', true);
      if (name === 'run' && train === undefined) command.setOptionValue('retrain', true);
    },
  };
}
