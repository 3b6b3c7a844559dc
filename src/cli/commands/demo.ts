import { Argument, type Command } from 'commander';
import type { Context } from '../../engine/context.ts';
import { addExamples } from '../examples.ts';
import { paint } from '../format.ts';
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
  perform(command, async (context, options, [name = 'kpop']) => {
    const store = await context.openStore(context.store.locate(demoFolder));
    const { json, text, failure } = await (await demos[name]!()).runDemo({ ...context, store });
    const root = store.locate('');
    const shownRoot = options.root || context.env.PIPELINE_ROOT ? root.replace(/^.*\s.*$/, '"$&"') : demoFolder;
    return {
      json: { demo: name, generated_data: true, root, ...json },
      text: [
        paint('yellow', `DEMO on generated data: every figure below is made up. It is kept apart, in ${shownRoot}.`),
        text,
        `Next: pipeline ui --root ${shownRoot}`,
      ].join('\n\n'),
      failure,
    };
  });
}
