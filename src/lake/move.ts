import type { Store } from './store.ts';

/** Moves an object, unless another process that is doing the same work has moved it first. */
export async function moveIfPresent(store: Store, from: string, to: string): Promise<void> {
  try {
    await store.move(from, to);
  } catch (error) {
    if (await store.stat(from)) throw error;
  }
}
