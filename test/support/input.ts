import type { Context } from '../../src/engine/context.ts';
import { locateFiles } from '../../src/input/locate.ts';
import { readInput, type ReadOptions } from '../../src/input/read.ts';
import type { Input, InputSpec } from '../../src/input/spec.ts';
import { sandbox } from './cli.ts';
import { testContext } from './context.ts';

export const videoSpec: InputSpec = {
  name: 'videos',
  fields: [
    { name: 'id', type: 'id', required: true, aliases: ['video_id', '영상 번호'] },
    { name: 'title', type: 'text', aliases: ['제목'] },
    { name: 'at', type: 'instant', aliases: ['published_at'] },
    { name: 'views', type: 'integer', min: 0, aliases: ['view_count'] },
    { name: 'score', type: 'number' },
  ],
};

/** Everything that a read gave. */
export async function contentOf({ local }: Context, input: Input) {
  const placed = await local.query<any>(`SELECT * FROM ${input.rows} ORDER BY _source, _line`);
  const rejects = await local.query<any>(`SELECT * FROM ${input.rejects} ORDER BY source, line`);
  if (placed.length !== input.rowCount || rejects.length !== input.rejectCount) throw new Error('the counts are wrong');
  const rows = placed.map((row) => Object.fromEntries(Object.entries<any>(row).filter(([name]) => name[0] !== '_')));
  return { rows, placed, rejects, files: input.files };
}

/** Writes files and reads them back through input/, in this process. */
export function inputBench() {
  const box = sandbox();
  const context = testContext({}, box.dir);
  async function read(
    files: Record<string, string | Uint8Array>,
    { spec = videoSpec, strict = false, ...options }: ReadOptions & { spec?: InputSpec; strict?: boolean } = {},
  ) {
    const written = Object.entries(files).map(([source, content]) => ({ source, path: box.write(source, content) }));
    return contentOf(context, await readInput({ ...context, strict }, written, spec, options));
  }
  const locate = async (...paths: string[]) =>
    (await locateFiles(context, paths.map(box.path))).map(({ source }) => source.slice(box.dir.length + 1));
  return { box, context, read, locate };
}

/** A context whose warnings are kept instead of printed. */
export function quietContext(dir: string) {
  const warnings: string[] = [];
  const log = { debug() {}, info() {}, progress() {}, warn: (message: string) => void warnings.push(message) };
  return { context: testContext({ log }, dir), warnings };
}
