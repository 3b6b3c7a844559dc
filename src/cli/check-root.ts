import type { Context } from '../engine/context.ts';
import { warnOfMissingLake } from './missing-lake.ts';
import { warnOfMovedFolders } from './original/environment.ts';
import { kpopSteps } from './original/flags.ts';
import { describeOriginalProject, findOriginalProject, originalProjectOutcome } from './original/project.ts';
import type { Outcome } from '../terminal/command.ts';

const firstLooks = ['status', 'scaffold', 'doctor'];
const readers = ['status', 'doctor', 'query', 'export', 'history', 'predict', 'runs', 'report', 'release'];

/** Says when the root is not the lake that the user takes it for. An outcome stands in for the command's own. */
export async function checkRoot(command: string, context: Context): Promise<Outcome | undefined> {
  if (firstLooks.includes(command) || kpopSteps.includes(command)) {
    const project = await findOriginalProject(context);
    if (project && firstLooks.includes(command)) return originalProjectOutcome(command, context, project);
    if (project?.root === context.store.locate('')) {
      context.log.warn(`${describeOriginalProject(project)} Import it with: ${project.import_command}`);
    }
    warnOfMovedFolders(context);
  }
  if (readers.includes(command)) await warnOfMissingLake(context);
  return undefined;
}
