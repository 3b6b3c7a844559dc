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
  'K-POP:': [
    ['scaffold', 'Make the folders of a new lake', () => import('./commands/scaffold.ts')],
    ['fetch', 'Land videos from YouTube or from files', () => import('./commands/fetch.ts')],
    ['artists', 'Explain which act a title is credited to, or list the acts', () => import('./commands/artists.ts')],
  ],
  'Other pipelines:': [
    ['review', 'Clean, flag and total product reviews, from files or Kafka', () => import('./commands/review.ts')],
    ['bicycle', 'Count bike rentals and returns, from files, Kafka or the Seoul API', () => import('./commands/bicycle.ts')],
    ['parts', 'Build the price mart of car parts, or look up a price', () => import('./commands/parts.ts')],
    ['metrics', "Score a blog's articles, in PostgreSQL or from files", () => import('./commands/metrics.ts')],
  ],
  'Looking:': [
    ['query', 'Run SQL over the tables', () => import('./commands/query.ts')],
  ],
  'Upkeep:': [
  ],
};

export const commands: CommandEntry[] = Object.entries(groups).flatMap(([group, entries]) =>
  entries.map(([name, summary, load]) => ({ name, summary, group, load })),
);
