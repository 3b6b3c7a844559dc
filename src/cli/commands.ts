import { pipelines } from '../pipelines/index.ts';
import type { CommandEntry } from '../pipelines/pipeline.ts';

// prettier-ignore
const shared: CommandEntry[] = [
  { name: 'demo', summary: 'Run a pipeline on generated data, in a folder of its own', group: 'Getting started', role: 'starter', load: () => import('./commands/demo.ts') },
  { name: 'ui', summary: 'Serve the dashboard', group: 'Looking', load: () => import('./commands/ui.ts') },
  { name: 'status', summary: "Show each table's rows, freshness and pending work", group: 'Looking', role: 'reader', load: () => import('./commands/status.ts') },
  { name: 'query', summary: 'Run SQL over the tables', group: 'Looking', role: 'reader', load: () => import('./commands/query.ts') },
  { name: 'inspect', summary: 'Show how files would be read, and write nothing', group: 'Looking', load: () => import('./commands/inspect.ts') },
  { name: 'export', summary: 'Write a table as CSV, xlsx or Parquet', group: 'Looking', role: 'reader', load: () => import('./commands/export.ts') },
  { name: 'history', summary: "List a table's commits", group: 'Looking', role: 'reader', load: () => import('./commands/history.ts') },
  { name: 'doctor', summary: 'Check the settings, the store and the tables', group: 'Upkeep', role: 'reader', load: () => import('./commands/doctor.ts') },
  { name: 'maintain', summary: 'Compact small files and remove unused ones', group: 'Upkeep', role: 'job', load: () => import('./commands/maintain.ts') },
  { name: 'undo', summary: 'List the imports, or take a mistaken one out', group: 'Upkeep', load: () => import('./commands/undo.ts') },
  { name: 'completion', summary: 'Print a shell completion script', group: 'Upkeep', load: () => import('./commands/completion.ts') },
];

/** The pipelines' own headings stand at 0, after the first of these. */
const groupRanks: Record<string, number> = { 'Getting started': -1, Looking: 1, Upkeep: 2 };

/** In the order of `--help`. */
export const commands = [...shared, ...pipelines.flatMap((pipeline) => pipeline.commands)]
  .map((entry) => ({ ...entry, group: entry.group ?? 'Other pipelines' }))
  .sort((a, b) => (groupRanks[a.group] ?? 0) - (groupRanks[b.group] ?? 0));
