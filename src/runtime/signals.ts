// Lets a command save its work, such as API replies that cost quota, before SIGINT or SIGTERM ends the process.

interface Deferral {
  stop: AbortController;
  /** Set once a signal has come. */
  endProcess?: () => void;
}

let current: Deferral | undefined;

/**
 * While `work` runs, a signal aborts `stop` instead of ending the process. The process then ends when `work` returns,
 * so nothing after this call runs. If `work` throws, its error is reported instead.
 */
export async function deferSignals<Result>(work: (stop: AbortSignal) => Promise<Result>): Promise<Result> {
  const deferral: Deferral = { stop: new AbortController() };
  current = deferral;
  const result = await work(deferral.stop.signal).finally(() => {
    current = undefined;
  });
  if (!deferral.endProcess) return result;
  deferral.endProcess();
  // The process may take a moment to end, and the caller must not go on meanwhile.
  return new Promise<never>(() => {});
}

/** For the signal handler: hands the end of the process to `deferSignals`. False outside it, or for a second signal. */
export function deferEnd(endProcess: () => void): boolean {
  if (!current || current.endProcess) return false;
  current.endProcess = endProcess;
  current.stop.abort();
  return true;
}
