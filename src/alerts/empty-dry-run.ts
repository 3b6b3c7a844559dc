import { exitCodes, PipelineError } from '../runtime/errors.ts';

/** A dry run that was given nothing to do. It is a usage error, unless there is a webhook whose pending alerts to show. */
export class EmptyDryRun extends PipelineError {
  constructor(
    message: string,
    /** The command's --json result, for when the alerts are shown. */
    readonly json: object,
  ) {
    super(message, exitCodes.usage);
  }
}
