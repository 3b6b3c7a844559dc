import { Argument, type Command } from 'commander';
import type { Context } from '../../engine/context.ts';
import { addExamples } from '../../terminal/examples.ts';
import { paint } from '../../terminal/format.ts';
import { commandFor, rootWord } from '../../terminal/hints.ts';
import type { Outcome, Perform } from '../../terminal/command.ts';

const demos: Record<string, () => Promise<{ runDemo(context: Context): Promise<Outcome> }>> = {
  kpop: () => import('../../pipelines/kpop/commands/run.ts'),
  parts: () => import('../../pipelines/parts/command.ts'),
  metrics: () => import('../../pipelines/metrics/command.ts'),
  review: () => import('../../pipelines/review/command.ts'),
  bicycle: () => import('../../pipelines/bicycle/command.ts'),
};

/** Below the root, so that generated rows never mix with real ones. */
const demoFolder = 'pipeline-demo';

export function define(command: Command, perform: Perform): void {
  command.addArgument(new Argument('[pipeline]', 'which one to show').choices(Object.keys(demos)).default('kpop'));
  addExamples(command, ['demo', 'demo parts']);
  perform(command, async (context, _options, [name = 'kpop']) => {
    const store = await context.openStore(context.store.locate(demoFolder));
    const demo = { ...context, store };
    const { json, text, failure } = await (await demos[name]!()).runDemo(demo);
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
