// The report is drawn by the dashboard's own code, so the file needs no script: mail programs run none.
import type { Context } from '../../../engine/context.ts';
import { PipelineError } from '../../../runtime/errors.ts';
import { createReading, type Reader } from '../../../web/reader.ts';
import { loadScript } from '../../../web/static-page.ts';
import { styles } from '../../../web/styles.ts';
import { chart } from '../api/chart.ts';
import type { Drawing, ReportData } from '../api/drawing.ts';
import { overview } from '../api/overview.ts';
import { displayNames, isGenerated } from '../api/status.ts';
import script from '../pages/static.ts?browser';

export async function loadDrawing(reader: Reader): Promise<Drawing> {
  const drawing = loadScript<Drawing>(script, reader.language);
  drawing.setNames(await displayNames(reader));
  return drawing;
}

/** Changes with every release that changes how a page looks. */
export const drawingCode = script;

export function buildReport(context: Context): Promise<ReportData & { html: string }> {
  return createReading(context)(async (reader) => {
    const data: ReportData = {
      overview: await overview(reader),
      chart: await chart(reader, new URLSearchParams()),
      generated: await isGenerated(reader),
      styles,
    };
    if (data.overview.ranking.as_of === null) {
      throw new PipelineError(
        `There is no ranking in ${context.store.locate('')} to report on. Run \`pipeline run\` first, or give --root.`,
      );
    }
    return { ...data, html: (await loadDrawing(reader)).report(data) };
  });
}
