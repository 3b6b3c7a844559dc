/**
 * A trie whose edges are one open-addressed hash table, which a million titles walk far faster than they would Maps.
 * A node is the slot of the edge that leads to it.
 */
export interface Trie {
  parents: Int32Array;
  /** 0 marks a free slot. */
  characters: Uint16Array;
}

export const root = -1;
export const noNode = -2;

export function createTrie(maxNodes: number): Trie {
  const slots = 2 ** Math.ceil(Math.log2(2 * maxNodes + 2));
  return { parents: new Int32Array(slots), characters: new Uint16Array(slots) };
}

function slotOf({ parents, characters }: Trie, node: number, character: number): number {
  const mask = parents.length - 1;
  let slot = (Math.imul(node * 31 + character, 0x9e3779b1) >>> 8) & mask;
  while (characters[slot] !== 0 && (characters[slot] !== character || parents[slot] !== node)) slot = (slot + 1) & mask;
  return slot;
}

export function childOf(trie: Trie, node: number, character: number): number {
  const slot = slotOf(trie, node, character);
  return trie.characters[slot] === 0 ? noNode : slot;
}

/** The child, made if it is missing. */
export function addChild(trie: Trie, node: number, character: number): number {
  const slot = slotOf(trie, node, character);
  trie.parents[slot] = node;
  trie.characters[slot] = character;
  return slot;
}
