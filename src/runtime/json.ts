import { randomUUID } from 'node:crypto';

/** JSON.stringify, with bigints as exact numbers and bytes as base64. */
export function toJson(value: unknown, indent?: number): string {
  let mark: string | undefined;
  const text = JSON.stringify(
    value,
    function (this: Record<string, unknown>, key, item: unknown) {
      const original = this[key];
      if (original instanceof Uint8Array) return Buffer.from(original).toString('base64');
      if (typeof item !== 'bigint') return item;
      // JSON.stringify cannot write a bigint, so it goes in as marked text, and loses its mark and quotes below.
      mark ??= randomUUID();
      return `${mark}${item}`;
    },
    indent,
  );
  return mark ? text.replace(new RegExp(`"${mark}(-?\\d+)"`, 'g'), '$1') : text;
}

/** Whether parsed JSON is an object: not null, and not a list. */
export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
