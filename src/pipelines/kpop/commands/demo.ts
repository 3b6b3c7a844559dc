// `pipeline demo kpop`: the three answers that a project gives, on generated data.
import type { Context } from '../../../engine/context.ts';
import type { Outcome } from '../../../terminal/command.ts';
import { landDemoData, storePastForecasts } from '../demo/lake.ts';
import { releasesNow } from '../release/post.ts';
import { runJob } from '../run/job.ts';
import { paragraphs } from './layout.ts';
import { forecastOutcome } from './predict.ts';
import { describeJob } from './run.ts';

/** The quick ones. `train` on the demo's lake tries them all. */
const models = ['LogisticRegression', 'LogisticRegression-lean', 'RandomForest-lean'];

export async function runDemo(context: Context): Promise<Outcome> {
  await landDemoData(context);
  const result = await runJob(context, { trains: 'now', train: { models }, withChart: true });
  await storePastForecasts(context);
  const { json, morning, steps, failure } = describeJob(context, result, { top: 8 });
  const releases = await releasesNow(context);
  const forecast = await forecastOutcome(context, { top: 5 });
  return {
    json: { ...json, ...releases.json, forecast: forecast.json },
    text: paragraphs(morning, releases.text, forecast.text, steps),
    failure,
  };
}
