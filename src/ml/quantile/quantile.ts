/**
 * The smallest value with at least `share` of the weight at or below it. `rows` picks the values that count, and is
 * reordered: this is quickselect, since sorting every leaf took most of the time of boosting.
 */
export function weightedQuantile(values: Float64Array, weights: Float64Array, rows: Int32Array, share: number): number {
  let remaining = 0;
  for (let at = 0; at < rows.length; at++) remaining += weights[rows[at]!]!;
  remaining *= share;
  for (let start = 0, end = rows.length; ;) {
    const pivot = values[rows[(start + end) >> 1]!]!;
    let [less, greater, lessWeight, equalWeight] = [start, end, 0, 0];
    for (let at = start; at < greater;) {
      const row = rows[at]!;
      if (values[row]! > pivot) {
        rows[at] = rows[--greater]!;
        rows[greater] = row;
      } else if (values[row]! < pivot) {
        lessWeight += weights[row]!;
        rows[at++] = rows[less]!;
        rows[less++] = row;
      } else {
        equalWeight += weights[row]!;
        at++;
      }
    }
    if (less > start && remaining <= lessWeight) {
      end = less;
    } else if (greater < end && remaining > lessWeight + equalWeight) {
      remaining -= lessWeight + equalWeight;
      start = greater;
    } else {
      return pivot;
    }
  }
}

/** The middle value, or the mean of the middle two. */
export function median(values: readonly number[]): number {
  const ascending = values.toSorted((a, b) => a - b);
  return (ascending[(values.length - 1) >> 1]! + ascending[values.length >> 1]!) / 2;
}
