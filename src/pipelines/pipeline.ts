// What a pipeline declares. The CLI, the dashboard and upkeep know a pipeline only through this.
import type { Command, Option } from 'commander';
import type { EventSource } from '../alerts/alert.ts';
import type { Context } from '../engine/context.ts';
import type { Table } from '../lake/schema.ts';
import type { Finding } from '../steps/finding.ts';
import type { ImportLog } from '../steps/imports.ts';
import type { Inspector } from '../steps/inspector.ts';
import type { CommandModule, Outcome } from '../terminal/command.ts';
import type { ProjectRules } from '../terminal/project-file.ts';
import type { Dashboard } from '../web/dashboard.ts';

/** Usually an `import()`. Every command loads all the declarations, so their code waits until it is used. */
export type Lazy<Part> = () => Promise<Part>;

export interface Pipeline {
  name: string;
  /** Its place in `--help`, `status` and `doctor`, lowest first. Without one it goes last. */
  rank?: number;
  commands: readonly CommandEntry[];
  /** `query`, `export`, `history`, `status`, `doctor` and `maintain` serve every table that is listed here. */
  tables: readonly Table[];
  variables?: Variables;
  demo?: Lazy<{ runDemo(context: Context): Promise<Outcome> }>;
  inspect?: Lazy<{ inspector: Inspector }>;
  undo?: Lazy<ImportLog>;
  status?: Lazy<{ status(context: Context): Promise<StatusReport> }>;
  doctor?: Lazy<{ checks: Checks }>;
  maintain?: Lazy<{ maintenance: Maintenance }>;
  dashboard?: Lazy<{ dashboard: Dashboard }>;
  hooks?: Lazy<{ hooks: CommandHooks }>;
  /** `warn` is called before `query` or `export` reads anything in `folder`. */
  beforeRead?: { folder: string; warn(context: Context): Promise<void> };
}

export interface CommandEntry {
  name: string;
  summary: string;
  /** Its heading in `--help`; "Other pipelines" by default. */
  group?: string;
  /**
   * - `job`: runs unattended, so its failures go to the webhook.
   * - `reader`: only reads, so it warns of a root that holds no lake.
   * - `starter`: makes a project or a lake of its own, so pipeline.yaml does not apply.
   */
  role?: 'job' | 'reader' | 'starter';
  /** The tables that new data changes. `doctor --max-age` and the webhook tell a stale job by them. */
  writes?: readonly Table[];
  /** For a job that ends the pipeline's day: finds the news for the webhook, and tells staleness in place of `writes`. */
  events?: Lazy<{ events: EventSource }>;
  load: Lazy<CommandModule>;
}

export interface Variables {
  /** How the names of its environment variables begin. Those that end in KEY, TOKEN and the like are never printed. */
  prefixes: readonly string[];
  /** Variables that `doctor` expects to hold an http or https URL. */
  urls?: readonly string[];
  /** Fills in unset variables from those that another tool uses for the same thing. */
  adopt?(env: NodeJS.ProcessEnv): void;
}

export interface StatusReport {
  /** Keys for `status --json`. */
  json?: object;
  paragraphs?: string[];
  /** Work that is waiting, a line each, with the command that does it. */
  pending: string[];
}

/** A check that throws has found a fault. */
export interface Checks {
  /** Throws for a setting that would fail a run. */
  settings?(context: Context): Promise<void>;
  credentials?(context: Context, options: { online: boolean }): Promise<Finding[]>;
  /** For `--deep`: each table agrees with those that it is computed from. */
  agreement?(context: Context): Promise<Finding[]>;
  /** Quick checks of caches and unfinished work, by the name that a failure is reported under. */
  progress?: Record<string, (context: Context) => Promise<Finding[]>>;
  /** What to do when a table is damaged, by its name. The default is to restore it, or load its input again. */
  recovery?: Record<string, string>;
}

export interface MaintenanceReport {
  /** Keys for `maintain --json`. */
  json?: object;
  lines?: string[];
  /** Tables whose replaced files must go at once, without the grace period. */
  purge?: readonly Table[];
}

/** `options` holds the values of all of `maintain`'s flags. */
export interface Maintenance {
  flags?(): Option[];
  examples?: string[];
  /** Runs before the tables are compacted and unused files are removed. */
  run(context: Context, options: { dryRun: boolean }): Promise<MaintenanceReport>;
}

/** For a pipeline that has a say in commands which are not its own. Each is called for every command. */
export interface CommandHooks {
  addFlags?(command: Command): void;
  /** Gives flags that were left out their values from the environment, before pipeline.yaml is read. */
  applyVariables?(command: Command, env: NodeJS.ProcessEnv): void;
  projectRules?(command: Command, isGiven: (flag: string) => boolean): ProjectRules;
  /** An outcome stands in for the command's own. `tables` are those of all pipelines. */
  beforeCommand?(command: Command, context: Context, tables: readonly Table[]): Promise<Outcome | undefined>;
  /** Upkeep that follows a command's own work. It gives more keys for --json. */
  afterCommand?(command: Command, context: Context, tables: readonly Table[]): Promise<object | undefined>;
}
