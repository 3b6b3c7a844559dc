/** The smallest value with at least `share` of the weight at or below it. `rows` picks the values that count. */
export function weightedQuantile(
  values: ArrayLike<number>,
  weights: ArrayLike<number>,
  rows: readonly number[],
  share: number,
): number {
  const ascending = rows.toSorted((a, b) => values[a]! - values[b]!);
  let remaining = share * rows.reduce((sum, row) => sum + weights[row]!, 0);
  return values[ascending.find((row) => (remaining -= weights[row]!) <= 0) ?? ascending.at(-1)!]!;
}

/** The middle value, or the mean of the middle two. */
export function median(values: readonly number[]): number {
  const ascending = values.toSorted((a, b) => a - b);
  return (ascending[(values.length - 1) >> 1]! + ascending[values.length >> 1]!) / 2;
}
