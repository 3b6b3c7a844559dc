import { findField } from '../input/columns.ts';
import type { InputOptions, InputSpec } from '../input/spec.ts';
import { PipelineError } from '../runtime/errors.ts';

export interface SharedMap {
  /** The options for one table: the fields that it has, from columns that it may lack. */
  optionsFor(spec: InputSpec): InputOptions;
  /** After the last read: throws if no table had a column that --map names. */
  check(): void;
}

/** For a command that reads several kinds of table with one --map. Each entry applies to those that have its column. */
export function shareMap(all: readonly InputSpec[], options: InputOptions): SharedMap {
  const unseenColumns = new Set(Object.values(options.map ?? {}).filter(Boolean));
  const hasOwn = ({ fields }: InputSpec, name: string): boolean => fields.some((field) => field.name === name);
  return {
    optionsFor(spec) {
      // `id` is one table's field and another's alias. A name that no table knows stays, to be refused by the read.
      const isFor = (name: string): boolean =>
        all.some((other) => hasOwn(other, name))
          ? hasOwn(spec, name)
          : findField(spec, name) !== undefined || !all.some((other) => findField(other, name));
      const map = Object.fromEntries(Object.entries(options.map ?? {}).filter(([name]) => isFor(name)));
      return { ...options, map, unseenColumns };
    },
    check() {
      const [unseen] = unseenColumns;
      if (unseen !== undefined) throw new PipelineError(`no column "${unseen}", which --map names, in any file`);
    },
  };
}
