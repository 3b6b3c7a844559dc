import { isAbsolute, relative } from 'node:path';

/** An absolute local path as one word for a shell: relative where it lies below this folder. */
export function pathWord(path: string): string {
  const below = relative('.', path) || '.';
  const shown = /^(\.\.|-)/.test(below) || isAbsolute(below) ? path : below;
  return /^[\p{L}\p{N}_./:=@+-]+$/u.test(shown) ? shown : `'${shown.replaceAll("'", "'\\''")}'`;
}
