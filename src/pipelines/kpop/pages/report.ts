// Runs once, in ../api/report.ts, against a document that is then written out.
import { fill, h } from '../../../web/browser/dom.ts';
import { clock } from '../../../web/browser/format.ts';
import { generatedNotice, quiet } from '../../../web/browser/widgets.ts';
import type { ReportData } from '../api/report.ts';
import { overviewHeading, overviewPanels } from './overview.ts';
import { setNames } from './panels/artist-cells.ts';
import { distributionPanels } from './panels/distribution.ts';
import { tierProfilesPanel } from './ranking.ts';

declare const reportData: ReportData;

const { overview, generated, names } = reportData;
setNames(names);
const panels = [
  overviewPanels(overview),
  !overview.ranking.tier_notice && distributionPanels(overview.ranking),
  tierProfilesPanel(overview.ranking),
];

document.title = `K-POP overview as of ${overview.ranking.as_of}`;
fill(
  document.body,
  h(
    'main',
    {},
    generated && generatedNotice(),
    overviewHeading(),
    h('div.panels', {}, panels, quiet(`Written by \`pipeline report\` at ${clock(overview.now)} UTC.`)),
  ),
);
