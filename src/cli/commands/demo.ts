import { Argument, type Command } from 'commander';
import { pipelines } from '../../pipelines/index.ts';
import { demoFolder } from '../../steps/demo-folder.ts';
import { addExamples, type Perform } from '../../terminal/command.ts';
import { paint } from '../../terminal/format.ts';
import { commandFor, rootWord } from '../../terminal/hints.ts';

const demos = new Map(pipelines.flatMap(({ name, demo }) => (demo ? [[name, demo]] : [])));

export function define(command: Command, perform: Perform): void {
  const names = [...demos.keys()];
  command.addArgument(new Argument('[pipeline]', 'which one to show').choices(names).default(names[0]));
  addExamples(command, ['demo', 'demo parts']);
  perform(command, async (context, _options, [name = names[0]!]) => {
    const store = await context.openStore(context.store.locate(demoFolder));
    const demo = { ...context, store };
    const { json, text, failure } = await (await demos.get(name)!()).runDemo(demo);
    const root = store.locate('');
    return {
      json: { demo: name, generated_data: true, root, ...json },
      text: [
        paint(
          'yellow',
          `DEMO on generated data: every figure below is made up. It is kept apart, in ${rootWord(demo)}.`,
        ),
        text,
        `Next: ${commandFor(demo, 'ui')}`,
      ].join('\n\n'),
      failure,
    };
  });
}
