import { Argument, type Command } from 'commander';
import type { Context } from '../../engine/context.ts';
import { addExamples } from '../examples.ts';
import { paint } from '../format.ts';
import { commandFor, rootWord } from '../hints.ts';
import { type Outcome, perform } from '../perform.ts';

const demos: Record<string, () => Promise<{ runDemo(context: Context): Promise<Outcome> }>> = {
  kpop: () => import('./run.ts'),
  parts: () => import('./parts.ts'),
  metrics: () => import('./metrics.ts'),
  review: () => import('./review.ts'),
  bicycle: () => import('./bicycle.ts'),
};

/** Below the root, so that generated rows never mix with real ones. */
const demoFolder = 'pipeline-demo';

export function define(command: Command): void {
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
