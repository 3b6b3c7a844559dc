// Runs once, in ../report.ts, against a document that is then written out.
import type { ReportData } from '../report.ts';
import { fill, h } from './dom.ts';
import { clock } from './format.ts';
import { setNames } from './names.ts';
import { overviewHeading, overviewPanels } from './pages/overview.ts';
import { distributionPanels } from './panels/distribution.ts';
import { tierProfilesPanel } from './panels/ranking.ts';
import { generatedNotice, quiet } from './widgets.ts';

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
