import type { Command } from 'commander';

export interface CommandEntry {
  name: string;
  summary: string;
  group: string;
  load(): Promise<{ define(command: Command): void }>;
}

type Entry = [name: string, summary: string, load: CommandEntry['load']];

// prettier-ignore
const groups: Record<string, Entry[]> = {
  'Getting started:': [
    ['demo', 'Run a pipeline on generated data, in a folder of its own', () => import('./commands/demo.ts')],
    ['init', 'Start a project here: pipeline.yaml, .env and a cron line', () => import('./commands/init.ts')],
    ['scaffold', 'Make the folders of a new lake', () => import('./commands/scaffold.ts')],
  ],
  'K-POP:': [
    ['run', 'Do fetch, bronze, silver and gold, and print the ranking', () => import('./commands/run.ts')],
    ['fetch', 'Land videos from YouTube or from files', () => import('./commands/fetch.ts')],
    ['bronze', 'Take new landing files: drop duplicates, name the artist', () => import('./commands/bronze.ts')],
    ['silver', 'Add up engagement in sliding windows and by day', () => import('./commands/silver.ts')],
    ['gold', 'Rank the artists: features, tiers and trends', () => import('./commands/gold.ts')],
    ['train', 'Fit and compare the tier models and the forecasts', () => import('./commands/train.ts')],
    ['predict', 'Say who breaks out next, or simulate a tier', () => import('./commands/predict.ts')],
    ['release', "Show a video's first 30 days beside other releases", () => import('./commands/release.ts')],
    ['runs', 'List and compare training runs', () => import('./commands/runs.ts')],
    ['artists', 'Explain which act a title is credited to, or list the acts', () => import('./commands/artists.ts')],
  ],
  'Other pipelines:': [
    ['review', 'Clean, flag and total product reviews, from files or Kafka', () => import('./commands/review.ts')],
    ['bicycle', 'Count bike rentals and returns, from files, Kafka, GBFS or the Seoul API', () => import('./commands/bicycle.ts')],
    ['parts', 'Build the price mart of car parts, or look up a price', () => import('./commands/parts.ts')],
    ['metrics', "Score a blog's articles, in PostgreSQL or from files", () => import('./commands/metrics.ts')],
  ],
  'Looking:': [
    ['ui', 'Serve the dashboard', () => import('./commands/ui.ts')],
    ['report', 'Write the K-POP overview as one HTML file', () => import('./commands/report.ts')],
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
