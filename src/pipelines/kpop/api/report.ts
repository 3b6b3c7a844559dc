// The report is drawn here, by the dashboard's own code, so the file needs no script: mail programs run none.
import { runInNewContext } from 'node:vm';
import { parseHTML } from 'linkedom';
import type { Context } from '../../../engine/context.ts';
import { PipelineError } from '../../../runtime/errors.ts';
import { isDemoLake } from '../../../steps/demo-folder.ts';
import { createReading } from '../../../web/reader.ts';
import { styles } from '../../../web/styles.ts';
import script from '../pages/report.ts?browser';
import { type Overview, overview } from './overview.ts';
import { displayNames, hasDemoRows } from './status.ts';

export interface ReportData {
  overview: Overview;
  generated: boolean;
  names: Record<string, string>;
}

const shell = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title></title>
<style>${styles}</style>
</head>
<body class="report"></body>
</html>
`;

export async function buildReport(context: Context): Promise<ReportData & { html: string }> {
  const data: ReportData = await createReading(context)(async (reader) => ({
    overview: await overview(reader),
    generated: isDemoLake(context.store) || (await hasDemoRows(reader)),
    names: await displayNames(reader),
  }));
  if (data.overview.ranking.as_of === null) {
    throw new PipelineError(
      `There is no ranking in ${context.store.locate('')} to report on. Run \`pipeline run\` first, or give --root.`,
    );
  }
  const { document } = parseHTML(shell);
  runInNewContext(script, { document, reportData: data, URL, URLSearchParams });
  return { ...data, html: document.toString() };
}
