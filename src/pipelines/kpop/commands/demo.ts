// `pipeline demo kpop`: the chart, a surge, a release and the forecast, on generated data.
import type { Context } from '../../../engine/context.ts';
import type { Outcome } from '../../../terminal/command.ts';
import { paint } from '../../../terminal/format.ts';
import { loadNames } from '../artists/display.ts';
import { measurePeriod, openChartSource } from '../chart/source.ts';
import { findSurges } from '../chart/surges.ts';
import { landDemoData, storePastForecasts } from '../demo/lake.ts';
import { chartMessages } from '../messages/chart.ts';
import { openCatalog } from '../release/catalog.ts';
import { postOf } from '../release/post.ts';
import { releaseOf } from '../release/release.ts';
import { wordsIn } from '../release/words.ts';
import { runJob } from '../run/job.ts';
import { describeSurges } from './chart-output.ts';
import { paragraphs } from './layout.ts';
import { forecastOutcome } from './predict.ts';
import { describeJob } from './run.ts';

/** The quick ones. `train` on the demo's lake tries them all. */
const models = ['LogisticRegression', 'LogisticRegression-lean', 'RandomForest-lean'];

export async function runDemo(context: Context): Promise<Outcome> {
  await landDemoData(context);
  const result = await runJob(context, { trains: 'now', train: { models }, withChart: true });
  await storePastForecasts(context);
  const { json, chart, steps, failure } = describeJob(context, result, { top: 8 });
  const surges = await findSurges(context, await measurePeriod(context, await openChartSource(context), 1));
  const forecast = await forecastOutcome(context, { top: 5 });
  return {
    json: { ...json, surges, forecast: forecast.json },
    text: paragraphs(
      chart,
      describeSurges(surges, { language: context.language, top: 3 }),
      await describeNewestMv(context),
      forecast.text,
      steps,
    ),
    failure,
  };
}

async function describeNewestMv(context: Context): Promise<string> {
  const catalog = await openCatalog(context, await loadNames(context));
  const [video] = await catalog.find(
    "kind = 'mv' QUALIFY 1 = row_number() OVER (ORDER BY published DESC, views DESC, video_id)",
  );
  const points = (await catalog.firstMonths([video!])).get(video!.video_id) ?? [];
  const post = postOf(await releaseOf(catalog, video!, undefined), points, wordsIn(context.language));
  return `${paint('bold', chartMessages[context.language].newestMv)}\n${post}`;
}
