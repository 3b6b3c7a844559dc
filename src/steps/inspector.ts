// What a pipeline offers so that `pipeline inspect` can show how it would read some files.
import type { Option } from 'commander';
import type { Context } from '../engine/context.ts';
import { findField } from '../input/columns/names.ts';
import type { Input, InputOptions, InputSpec } from '../input/spec.ts';
import { PipelineError } from '../runtime/errors.ts';

export interface Inspector {
  /** The kinds of file that it reads. Without --as, the pipeline whose spec fits a file best is taken. */
  specs: readonly InputSpec[];
  /** Reads as the import does, with the same notes and errors, and writes nothing. */
  read(context: Context, paths: string[], options: InputOptions): Promise<Input[]>;
  /** Flags of its own that change how files are read. `read` gets their values among its options. */
  flags?(): Option[];
  /** Those flags again, for the command to paste. */
  flagArguments?(options: object): string[];
  /** The arguments that import the files, without the flags of `InputOptions`. */
  command(paths: string[], inputs: readonly Input[], now: number): string[];
}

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
