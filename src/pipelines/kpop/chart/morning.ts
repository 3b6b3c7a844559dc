import { type Context, inScope } from '../../../engine/context.ts';
import { rankActs } from './chart.ts';
import { measurePeriod, openChartSource } from './source.ts';
import type { ActRow, Chart, Surges } from './standings.ts';
import { findSurges } from './surges.ts';

/** What a project's run and the digest open with: the acts' last complete day, and the surges under way. */
export interface Morning {
  chart: Chart<ActRow>;
  surges: Surges;
}

export function readMorning(outer: Context): Promise<Morning> {
  return inScope(outer, async (context) => {
    const period = await measurePeriod(context, await openChartSource(context), 1);
    return { chart: await rankActs(context, period), surges: await findSurges(context, period) };
  });
}
