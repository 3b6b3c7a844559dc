/** The result of `work`, or undefined if it throws. For file operations that another process may get to first. */
export function attempt<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
