/**
 * Works on all the items at once, since one day is too small for one query to keep every core busy. Unlike
 * `Promise.all` it waits for all of them, and then throws the first failure in their order.
 */
export async function together<Item, Result>(
  items: readonly Item[],
  work: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  const outcomes = await Promise.allSettled(items.map(work));
  return outcomes.map((outcome) => {
    if (outcome.status === 'rejected') throw outcome.reason;
    return outcome.value;
  });
}
