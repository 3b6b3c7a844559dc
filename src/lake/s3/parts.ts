import { createGate } from '../../runtime/parallel.ts';

/** A larger file travels in parts of this size. */
export const partBytes = 8 * 2 ** 20;

export const transferWidth = 8;

/** Every file or part in transit passes this gate, which bounds the memory that transfers hold. */
export const transfers = createGate(transferWidth);

export interface Part {
  start: number;
  length: number;
}

export function partsOf(size: number, partSize: number): Part[] {
  return Array.from({ length: Math.ceil(size / partSize) }, (_, index) => ({
    start: index * partSize,
    length: Math.min(partSize, size - index * partSize),
  }));
}
