/** Maps with at most `width` calls under way. After a failure no call starts, and the running ones are waited for. */
export async function mapInParallel<Item, Result>(
  items: readonly Item[],
  width: number,
  work: (item: Item, index: number) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  const failures: unknown[] = [];
  let next = 0;
  const worker = async (): Promise<void> => {
    while (next < items.length && failures.length === 0) {
      const index = next++;
      results[index] = await work(items[index]!, index);
    }
  };
  const workers = Array.from({ length: Math.min(width, items.length) }, worker);
  await Promise.all(workers.map((running) => running.catch((error: unknown) => failures.push(error))));
  if (failures.length > 0) throw failures[0];
  return results;
}

/** A gate that lets at most `width` calls through at a time, in the order in which they came. */
export function createGate(width: number): <Result>(work: () => Promise<Result>) => Promise<Result> {
  const waiting: (() => void)[] = [];
  let free = width;
  return async (work) => {
    if (free > 0) free--;
    else await new Promise<void>((enter) => waiting.push(enter));
    try {
      return await work();
    } finally {
      const enter = waiting.shift();
      if (enter) enter();
      else free++;
    }
  };
}

/** The items of several sources in turn. Each source starts on its first item while the one before it is read. */
export async function* chainAhead<Item>(sources: readonly AsyncIterable<Item>[]): AsyncGenerator<Item> {
  const iterators = sources.map((source) => source[Symbol.asyncIterator]());
  let first = iterators[0]?.next();
  try {
    for (const [index, iterator] of iterators.entries()) {
      let step = await first!;
      first = iterators[index + 1]?.next();
      // Its failure is thrown when its turn comes.
      first?.catch(() => {});
      for (; !step.done; step = await iterator.next()) yield step.value;
    }
  } finally {
    await Promise.allSettled(iterators.map((iterator) => iterator.return?.()));
  }
}

/** `Promise.all`, but a failure waits for the rest, so that nothing is still running when the caller tries again. */
export async function together<const Work extends readonly unknown[]>(
  ...work: Work
): Promise<{ -readonly [At in keyof Work]: Awaited<Work[At]> }> {
  await Promise.allSettled(work);
  return Promise.all(work);
}

/** `together` for each item. Of several failures, the first item's is thrown. */
export function mapTogether<Item, Result>(
  items: readonly Item[],
  work: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  return together(...items.map(work));
}
