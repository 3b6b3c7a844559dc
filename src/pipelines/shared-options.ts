import type { InputOptions, InputSpec } from '../input/spec.ts';

/** For a command that reads several kinds of file with one --map: leaves out the fields that only the others have. */
export function optionsFor(spec: InputSpec, all: readonly InputSpec[], options: InputOptions): InputOptions {
  const has = ({ fields }: InputSpec, name: string): boolean => fields.some((field) => field.name === name);
  const mapped = Object.entries(options.map ?? {});
  const own = mapped.filter(([name]) => has(spec, name) || !all.some((other) => has(other, name)));
  return { ...options, map: Object.fromEntries(own) };
}
