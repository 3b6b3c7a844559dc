import type { CommandHooks } from '../pipeline.ts';
import { warnOfMovedFolders } from './original/environment.ts';
import { addOriginalFlags, applyOriginalVariables, kpopSteps, warnOfOriginalFlags } from './original/flags.ts';
import { describeOriginalProject, findOriginalProject, originalProjectOutcome } from './original/project.ts';
import { projectRules } from './project-rules.ts';

/** What someone who comes from the original tool runs first, in that tool's folder. */
const firstLooks = ['status', 'scaffold', 'doctor'];

export const hooks: CommandHooks = {
  addFlags: addOriginalFlags,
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
