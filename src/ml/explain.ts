import type { Features } from './dataset.ts';

const maxPeers = 32;

/**
 * How much each group of features raises each row's score: the score, less its mean when the group takes other rows'
 * values instead. Related features move together, since the others would make up for a change in just one.
 */
export function groupEffects(
  data: Features,
  groups: readonly (readonly string[])[],
  scoreRows: (rows: Features) => Float64Array,
): number[][] {
  const width = data.names.length;
  const scores = scoreRows(data);
  // Peers are spread evenly from the lowest score to the highest.
  const ranked = [...scores.keys()].sort((a, b) => scores[a]! - scores[b]!);
  const count = Math.min(maxPeers, data.rows);
  const peers = Array.from({ length: count }, (_, peer) => ranked[Math.floor(((peer + 0.5) * data.rows) / count)]!);

  const effects = Array.from(scores, () => groups.map(() => 0));
  groups.forEach((group, index) => {
    const swapped = data.names.map((name) => group.includes(name));
    for (const peer of peers) {
      const values = data.values.map((value, at) =>
        swapped[at % width] ? data.values[peer * width + (at % width)]! : value,
      );
      const swappedScores = scoreRows({ ...data, values });
      for (let row = 0; row < data.rows; row++) effects[row]![index]! += (scores[row]! - swappedScores[row]!) / count;
    }
  });
  return effects;
}
