export const projectFile = 'pipeline.yaml';

export interface Setting {
  /** The command that it stands under. Undefined at the top of the file. */
  section?: string;
  key: string;
  values: string[];
  line: number;
}

/** What a pipeline adds to the usual rule, by which a command takes the settings at the top and under its own name. */
export interface ProjectRules {
  /** Other commands whose sections this one takes too, as `run` does with its steps. */
  sections: string[];
  /** What is wrong with a setting, if anything. */
  problemWith(setting: Setting): string | undefined;
  applies(setting: Setting): boolean;
  /** Called once the settings are applied. */
  finish(settings: Setting[], env: NodeJS.ProcessEnv): void;
}
