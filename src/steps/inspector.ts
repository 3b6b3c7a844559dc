// What a pipeline offers so that `pipeline inspect` can show how it would read some files.
import type { Option } from 'commander';
import type { Context } from '../engine/context.ts';
import type { Input, InputOptions, InputSpec } from '../input/spec.ts';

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
