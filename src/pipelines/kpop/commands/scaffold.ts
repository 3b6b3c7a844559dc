import type { Command } from 'commander';
import type { Perform } from '../../../terminal/command.ts';
import { addExamples } from '../../../terminal/examples.ts';
import { scaffold } from '../scaffold.ts';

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
