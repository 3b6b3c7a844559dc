import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import type { Context } from '../engine/context.ts';
import { bytesOf, leastJobBytes } from '../engine/duckdb/memory.ts';
import { exitCodes, messageOf, PipelineError } from '../runtime/errors.ts';
import { toJson } from '../runtime/json.ts';
import { type CommonOptions, type Handler, optionsOf, type Outcome, type Overrides } from '../terminal/command.ts';
import { projectFile } from '../terminal/project-file.ts';
import { tables } from '../upkeep/tables.ts';
import { withContext } from './context.ts';
import { printError } from './failure.ts';
import { entryOf, loadHooks } from './lazy-commands.ts';
import { warnOfMissingLake } from './missing-lake.ts';
import { loadEnvironment, readSettings, type Settings } from './settings.ts';

/** A command's flags, completed from the variables that stand for them and from pipeline.yaml. */
export async function gatherOptions<Options>(command: Command): Promise<Options & CommonOptions> {
  loadEnvironment(process.env);
  for (const { applyVariables } of await loadHooks()) applyVariables?.(command, process.env);
  if (existsSync(projectFile)) await (await import('./project-file.ts')).applyProjectFile(command, process.env);
  return optionsOf<Options>(command);
}

export function perform<Options>(
  command: Command,
  handler: Handler<Options>,
  override?: (options: Options & CommonOptions) => Overrides,
): Command {
  return command.action(async () => {
    const options = await gatherOptions<Options>(command);
    const settings = { ...readSettings(options, process.env), ...override?.(options) };
    const work = (): Promise<Outcome | undefined> =>
      withContext(
        settings,
        async (context) =>
          (await beforeCommand(command, context, settings)) ??
          afterCommand(command, context, await handler(context, options, command.args)),
      );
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

/** An outcome stands in for the command's own. */
async function beforeCommand(
  command: Command,
  context: Context,
  { memoryLimit }: Settings,
): Promise<Outcome | undefined> {
  if (memoryLimit && bytesOf(memoryLimit) < leastJobBytes && entryOf(command).role === 'job') {
    context.log.warn(
      `--memory-limit ${memoryLimit} cannot be kept: a job may take about ${leastJobBytes / 1e6} MB, since Node and the file writers cannot spill.`,
    );
  }
  for (const hooks of await loadHooks()) {
    const outcome = await hooks.beforeCommand?.(command, context, tables);
    if (outcome) return outcome;
  }
  if (entryOf(command).role === 'reader') await warnOfMissingLake(context);
  return undefined;
}

/** The command's work is committed by now, so a failure here is reported after its result and not in its place. */
async function afterCommand(command: Command, context: Context, outcome?: Outcome): Promise<Outcome | undefined> {
  if (!outcome) return undefined;
  try {
    for (const hooks of await loadHooks()) {
      const json = await hooks.afterCommand?.(command, context, tables);
      if (json) outcome = { ...outcome, json: { ...outcome.json, ...json } };
    }
    return outcome;
  } catch (error) {
    const exitCode = error instanceof PipelineError ? error.exitCode : exitCodes.failed;
    const failure = new PipelineError(
      `The run is saved, but tidying up after it failed: ${messageOf(error)}`,
      exitCode,
    );
    return { ...outcome, failure: outcome.failure ?? failure };
  }
}
