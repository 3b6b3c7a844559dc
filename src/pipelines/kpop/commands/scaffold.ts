import type { Command } from 'commander';
import type { Context } from '../../../engine/context.ts';
import { recordFormat } from '../../../lake/format.ts';
import { addExamples, type Perform } from '../../../terminal/command.ts';
import { bronzeTable } from '../bronze/tables.ts';
import { landingFolder } from '../landing/landing.ts';
import { goldTable, windowsTable } from '../tables.ts';

/** Every command makes the folders that it needs; this only shows a new user where things will go. */
export async function scaffold({ store }: Context): Promise<string[]> {
  const folders = [landingFolder, bronzeTable.path, windowsTable.path, goldTable.path, 'artifacts'];
  for (const folder of folders) await store.makeFolder(folder);
  await recordFormat(store);
  return folders;
}

export function define(command: Command, perform: Perform): void {
  addExamples(command, ['scaffold', 'scaffold --root my-lake']);
  perform(command, async (context) => {
    const folders = await scaffold(context);
    const root = context.store.locate('');
    return {
      json: { root, folders },
      text: [
        `The lake is ready at ${root}`,
        ...folders.map((folder) => `  ${folder}/`),
        'Next: set YT_API_KEY and run `pipeline run --query NewJeans`, or import files with `pipeline run --from PATH`.',
      ].join('\n'),
    };
  });
}
