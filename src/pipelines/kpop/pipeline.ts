import type { CommandEntry, Pipeline } from '../pipeline.ts';
import { actsTable, creditsTable } from './artists/tables.ts';
import { bronzeTable, sideTables } from './bronze/tables.ts';
import { forecastsTable } from './forecast/table.ts';
import { adoptOriginalVariables } from './project/original-environment.ts';
import { derivedTables, goldTable } from './tables.ts';
import { runsTable } from './train/runs-table.ts';
import { goneTable } from './youtube/tables.ts';

const group = 'K-POP';
const events: CommandEntry['events'] = () => import('./alerts/source.ts');

// prettier-ignore
const commands: CommandEntry[] = [
  { name: 'init', summary: 'Start a project here: pipeline.yaml, .env and a cron line', group: 'Getting started', role: 'starter', load: () => import('./commands/init.ts') },
  { name: 'scaffold', summary: 'Make the folders of a new lake', group: 'Getting started', load: () => import('./commands/scaffold.ts') },
  { name: 'chart', summary: 'Show who gained the most views yesterday or last week, and what is surging', group, role: 'reader', load: () => import('./commands/chart.ts') },
  { name: 'run', summary: 'Do fetch, bronze, silver and gold, and print the result', group, role: 'job', writes: [bronzeTable, goldTable], events, load: () => import('./commands/run.ts') },
  { name: 'fetch', summary: 'Land videos from YouTube or from files', group, role: 'job', load: () => import('./commands/fetch.ts') },
  { name: 'bronze', summary: 'Take new landing files: drop duplicates, name the artist', group, role: 'job', load: () => import('./commands/bronze.ts') },
  { name: 'silver', summary: 'Add up engagement in sliding windows and by day', group, role: 'job', load: () => import('./commands/silver.ts') },
  { name: 'gold', summary: 'Rank the artists: features, tiers and trends', group, role: 'job', events, load: () => import('./commands/gold.ts') },
  { name: 'train', summary: 'Fit and compare the tier models and the forecasts', group, role: 'job', load: () => import('./commands/train.ts') },
  { name: 'predict', summary: 'Say who breaks out next, or simulate a tier', group, role: 'reader', load: () => import('./commands/predict.ts') },
  { name: 'release', summary: 'Follow a release, hour by hour or over 30 days, beside others', group, role: 'reader', load: () => import('./commands/release.ts') },
  { name: 'runs', summary: 'List and compare training runs', group, role: 'reader', load: () => import('./commands/runs.ts') },
  { name: 'artists', summary: 'Explain which act a title is credited to, or list the acts', group, load: () => import('./commands/artists.ts') },
  { name: 'credit', summary: 'Correct the acts or the kind of a video', group, role: 'job', load: () => import('./commands/credit.ts') },
  { name: 'report', summary: 'Write the chart and the forecast as one HTML file', group: 'Looking', role: 'reader', load: () => import('./commands/report.ts') },
  { name: 'site', summary: 'Write the charts as a static site', group: 'Looking', role: 'reader', load: () => import('./commands/site.ts') },
];

export const kpop: Pipeline = {
  name: 'kpop',
  rank: 1,
  commands,
  tables: [bronzeTable, ...derivedTables, runsTable, forecastsTable, goneTable, actsTable, creditsTable, ...sideTables],
  variables: { prefixes: ['YT', 'YOUTUBE', 'PROJECT_ROOT'], urls: ['YT_API_URL'], adopt: adoptOriginalVariables },
  demo: () => import('./commands/demo.ts'),
  inspect: () => import('./import/read.ts'),
  undo: async () => (await import('./upkeep/undo.ts')).kpopImports,
  status: () => import('./upkeep/status.ts'),
  doctor: () => import('./upkeep/doctor.ts'),
  maintain: () => import('./upkeep/maintain.ts'),
  dashboard: () => import('./api/index.ts'),
  hooks: () => import('./project/hooks.ts'),
};
