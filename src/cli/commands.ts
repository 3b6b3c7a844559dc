import type { CommandModule } from '../terminal/command.ts';

export interface CommandEntry {
  name: string;
  summary: string;
  group: string;
  load(): Promise<CommandModule>;
}

type Entry = [name: string, summary: string, load: CommandEntry['load']];

// prettier-ignore
const groups: Record<string, Entry[]> = {
  'Getting started:': [
    ['demo', 'Run a pipeline on generated data, in a folder of its own', () => import('./commands/demo.ts')],
    ['init', 'Start a project here: pipeline.yaml, .env and a cron line', () => import('../pipelines/kpop/commands/init.ts')],
    ['scaffold', 'Make the folders of a new lake', () => import('../pipelines/kpop/commands/scaffold.ts')],
  ],
  'K-POP:': [
    ['run', 'Do fetch, bronze, silver and gold, and print the ranking', () => import('../pipelines/kpop/commands/run.ts')],
    ['fetch', 'Land videos from YouTube or from files', () => import('../pipelines/kpop/commands/fetch.ts')],
    ['bronze', 'Take new landing files: drop duplicates, name the artist', () => import('../pipelines/kpop/commands/bronze.ts')],
    ['silver', 'Add up engagement in sliding windows and by day', () => import('../pipelines/kpop/commands/silver.ts')],
    ['gold', 'Rank the artists: features, tiers and trends', () => import('../pipelines/kpop/commands/gold.ts')],
    ['train', 'Fit and compare the tier models and the forecasts', () => import('../pipelines/kpop/commands/train.ts')],
    ['predict', 'Say who breaks out next, or simulate a tier', () => import('../pipelines/kpop/commands/predict.ts')],
    ['release', "Show a video's first 30 days beside other releases", () => import('../pipelines/kpop/commands/release.ts')],
    ['runs', 'List and compare training runs', () => import('../pipelines/kpop/commands/runs.ts')],
    ['artists', 'Explain which act a title is credited to, or list the acts', () => import('../pipelines/kpop/commands/artists.ts')],
  ],
  'Other pipelines:': [
    ['review', 'Clean, flag and total product reviews, from files or Kafka', () => import('../pipelines/review/command.ts')],
    ['bicycle', 'Count bike rentals and returns, from files, Kafka, GBFS or the Seoul API', () => import('../pipelines/bicycle/command.ts')],
    ['parts', 'Build the price mart of car parts, or look up a price', () => import('../pipelines/parts/command.ts')],
    ['metrics', "Score a blog's articles, in PostgreSQL or from files", () => import('../pipelines/metrics/command.ts')],
  ],
  'Looking:': [
    ['ui', 'Serve the dashboard', () => import('./commands/ui.ts')],
    ['report', 'Write the K-POP overview as one HTML file', () => import('../pipelines/kpop/commands/report.ts')],
    ['status', "Show each table's rows, freshness and pending work", () => import('./commands/status.ts')],
    ['query', 'Run SQL over the tables', () => import('./commands/query.ts')],
    ['inspect', 'Show how files would be read, and write nothing', () => import('./commands/inspect.ts')],
    ['export', 'Write a table as CSV, xlsx or Parquet', () => import('./commands/export.ts')],
    ['history', "List a table's commits", () => import('./commands/history.ts')],
  ],
  'Upkeep:': [
    ['doctor', 'Check the settings, the store and the tables', () => import('./commands/doctor.ts')],
    ['maintain', 'Compact small files and remove unused ones', () => import('./commands/maintain.ts')],
    ['undo', 'List the imports, or take a mistaken one out', () => import('./commands/undo.ts')],
    ['completion', 'Print a shell completion script', () => import('./commands/completion.ts')],
  ],
};

export const commands: CommandEntry[] = Object.entries(groups).flatMap(([group, entries]) =>
  entries.map(([name, summary, load]) => ({ name, summary, group, load })),
);
