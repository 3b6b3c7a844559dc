import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import type { Context } from '../engine/context.ts';
import type { PipelineError } from '../runtime/errors.ts';
import { toJson } from '../runtime/json.ts';
import { checkRoot } from './check-root.ts';
import { type CommonOptions, optionsOf } from './common-options.ts';
import { withContext } from './context.ts';
import { printError } from './failure.ts';
import { applyOriginalVariables, warnOfOriginalFlags } from './original/flags.ts';
import { projectFile } from './project/name.ts';
import { loadEnvironment, readSettings, type Settings } from './settings.ts';

export interface Outcome {
  /** Printed with --json. Its keys are snake_case, and a contract. */
  json: object;
  /** Printed otherwise. */
  text: string;
  /** For a command that did part of its work: the result is printed, then this, and its exit code is used. */
  failure?: PipelineError;
}

/** Gives undefined when it has printed its result itself, as one that is too large for a string. */
export type Handler<Options> = (
  context: Context,
  options: Options & CommonOptions,
  args: string[],
) => Promise<Outcome | undefined>;

/** A command's flags, completed from the variables that stand for them and from pipeline.yaml. */
export async function gatherOptions<Options>(command: Command): Promise<Options & CommonOptions> {
  loadEnvironment(process.env);
  applyOriginalVariables(command, process.env);
  if (existsSync(projectFile)) await (await import('./project/apply.ts')).applyProjectFile(command, process.env);
  return optionsOf<Options>(command);
}

/** Makes `handler` the command's action. `adjust` is for the rare command that overrides a common setting. */
export function perform<Options>(
  command: Command,
  handler: Handler<Options>,
  adjust?: (options: Options & CommonOptions) => Partial<Settings>,
): Command {
  return command.action(async () => {
    const options = await gatherOptions<Options>(command);
    const settings = { ...readSettings(options, process.env), ...adjust?.(options) };
    const work = (): Promise<Outcome | undefined> =>
      withContext(settings, async (context) => {
        warnOfOriginalFlags(command, context.log);
        return (await checkRoot(command.name(), context)) ?? handler(context, options, command.args);
      });
    const outcome = await (process.env.PIPELINE_WEBHOOK_URL
      ? (await import('./alerts.ts')).withAlerts(command, options, settings, work)
      : work());
    if (!outcome) return;
    const { json, text, failure } = outcome;
    const output = options.json ? toJson(json) : text;
    if (output) process.stdout.write(output.endsWith('\n') ? output : `${output}\n`);
    if (failure) {
      printError(failure.message);
      process.exitCode = failure.exitCode;
    }
  });
}
