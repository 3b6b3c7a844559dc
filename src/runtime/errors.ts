export const exitCodes = { done: 0, failed: 1, usage: 2, tryLater: 75 } as const;

/** A failure that the user can act on. The message is one line: the cause, the place, and what to do. */
export class PipelineError extends Error {
  constructor(
    message: string,
    readonly exitCode: number = exitCodes.failed,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export function usageError(message: string): PipelineError {
  return new PipelineError(message, exitCodes.usage);
}

/** For a spent quota or a service that is down: the same command may work later. */
export function tryLaterError(message: string, cause?: unknown): PipelineError {
  return new PipelineError(message, exitCodes.tryLater, { cause });
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The system error code, such as ENOENT. */
export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** The result of `work`, or undefined if it throws. For file operations that another process may get to first. */
export function attempt<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
