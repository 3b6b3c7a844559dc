import { createReadStream, createWriteStream, statSync } from 'node:fs';
import { readdir, realpath, stat } from 'node:fs/promises';
import { basename, isAbsolute, join, resolve, sep } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { Context } from '../engine/context.ts';
import type { Store, StoredObject } from '../lake/store.ts';
import { codeOf, PipelineError, usageError } from '../runtime/errors.ts';
import { limitLineLength } from './limits.ts';
import type { InputFile } from './spec.ts';

const wildcard = /[*?[{]/;
const hidden =
  /^(\.|~\$|_(SUCCESS|temporary|delta_log|spark_metadata|(common_)?metadata|started|committed|markers$)|__MACOSX)/;
const notData =
  /^(readme|licen[cs]e|notice|changelog|copying)([.-]|$)|^(thumbs\.db|desktop\.ini)$|~$|\.(md|rst|pdf|docx?|pptx?|hwpx?|png|jpe?g|gif|svg|py|ipynb|[jt]s|sh|sql|ya?ml|toml|crc|md5|sha\d+|lock|bak|swp|tmp|part|crdownload)$/i;

/** Whether a path below a folder may hold rows: not hidden, not a marker or a half-written file, not a README. */
export function isDataFile(relativePath: string): boolean {
  const names = relativePath.split('/');
  return !names.some((name) => hidden.test(name)) && !notData.test(names.at(-1) ?? '');
}

/** The files that `--from` means: in the order given, each folder and pattern sorted, and each file once. */
export async function locateFiles(context: Context, paths: string[]): Promise<InputFile[]> {
  const files = new Map<string, InputFile>();
  for (const path of new Set(paths)) {
    const found = await (path === '-' ? fromPipe(context, 'stdin', standardInput()) : locate(context, path));
    if (found.length === 0) throw new PipelineError(`${path}: no data files there`);
    for (const file of found) if (!files.has(resolve(file.path))) files.set(resolve(file.path), file);
  }
  return [...files.values()];
}

function standardInput(): NodeJS.ReadableStream {
  if (process.stdin.isTTY) throw usageError('--from - reads standard input, and nothing is piped to it');
  return process.stdin;
}

/** A pipe can be read only once, so it is copied: the text of a reject is looked up in a second pass. */
async function fromPipe({ local }: Context, source: string, stream: NodeJS.ReadableStream): Promise<InputFile[]> {
  const path = local.scratchPath();
  await pipeline(stream, limitLineLength(source), createWriteStream(path));
  return [{ source, path }];
}

async function locate(context: Context, path: string): Promise<InputFile[]> {
  if (path.startsWith('s3://')) return inBucket(context, path);
  if (/^[a-z][a-z\d+]+:\/\//i.test(path))
    throw usageError(`${path}: only files and s3:// URLs can be read; download it first`);
  const found = await stat(path).catch((error: unknown) => {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return undefined;
    throw new PipelineError(`${path}: cannot read it (${codeOf(error)})`);
  });
  if (found?.isDirectory()) return inFolder(path, []);
  if (found?.isFile()) return [{ source: path, path: resolve(path), modifiedAt: Math.floor(found.mtimeMs) }];
  if (found) return fromPipe(context, path, createReadStream(path));
  if (!wildcard.test(path)) throw new PipelineError(`${path}: no such file or folder`);

  const { glob } = await import('tinyglobby');
  const matches = await glob(globPattern(path), {
    onlyFiles: false,
    expandDirectories: false,
    absolute: isAbsolute(path),
  });
  const files: InputFile[] = [];
  for (const match of matches.sort()) if (isDataFile(basename(match))) files.push(...(await locate(context, match)));
  return files;
}

/** In a pattern a backslash escapes, so Windows' `exports\*.csv` needs forward slashes. */
export function globPattern(path: string, separator: string = sep): string {
  return path.replaceAll(separator, '/');
}

/** `above` holds the folders that led here, so that a link to one of them is not followed for ever. */
async function inFolder(folder: string, above: string[]): Promise<InputFile[]> {
  const real = await realpath(folder);
  if (above.includes(real)) return [];
  const entries = await readdir(folder, { withFileTypes: true });
  const files: InputFile[] = [];
  for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
    if (entry.name === '_delta_log') throw deltaTable(folder);
    if (hidden.test(entry.name)) continue;
    const source = join(folder, entry.name);
    const target = statSync(source, { throwIfNoEntry: false });
    if (!target && isDataFile(entry.name)) throw new PipelineError(`${source}: a link to a file that is gone`);
    if (!target) continue;
    if (target.isDirectory()) for (const file of await inFolder(source, [...above, real])) files.push(file);
    else if (target.isFile() && isDataFile(entry.name))
      files.push({ source, path: resolve(source), modifiedAt: Math.floor(target.mtimeMs) });
  }
  return files;
}

/** Its folder also holds the files of rows that were deleted or replaced. */
function deltaTable(folder: string): PipelineError {
  return new PipelineError(`${folder} is a Delta table, not a folder of plain files; export its rows first`);
}

async function inBucket(context: Context, url: string): Promise<InputFile[]> {
  const [, bucket = '', path = ''] = /^(s3:\/\/[^/]*)\/?(.*?)\/*$/.exec(url) ?? [];
  const store = await context.openStore(bucket);
  const parent = path.slice(0, Math.max(path.lastIndexOf('/', `${path}*`.search(wildcard)), 0));
  const below = (folder: string, key: string): string => key.slice(folder.length).replace(/^\//, '');

  // S3 answers 403 for a key that is absent, where listing is allowed only below a prefix.
  let denied: unknown;
  const isKey = path !== '' && !url.endsWith('/');
  let exact: StoredObject | undefined;
  try {
    if (isKey) exact = await store.stat(path);
  } catch (error) {
    denied = error;
  }
  if (exact) return storedFiles(context, store, [exact], (key) => `${bucket}/${key}`);

  let objects = await store.list(path);
  if (objects.some(({ key }) => below(path, key).startsWith('_delta_log/'))) throw deltaTable(url);
  objects = objects.filter(({ key }) => !key.endsWith('/') && isDataFile(below(path, key)));
  if (objects.length === 0 && wildcard.test(path)) {
    const matches = (await import('picomatch')).default([path, `${path}/**`]);
    const siblings = await store.list(parent);
    objects = siblings.filter(({ key }) => matches(key) && !key.endsWith('/') && isDataFile(below(parent, key)));
  }
  if (objects.length === 0 && denied) throw denied;
  return storedFiles(context, store, objects, (key) => `${bucket}/${key}`);
}

/** A store's objects as input. They are downloaded now, unless Spark may read them from S3 itself. */
export async function storedFiles(
  { engine }: Context,
  store: Store,
  objects: StoredObject[],
  sourceOf: (key: string) => string,
): Promise<InputFile[]> {
  if (engine.kind === 'spark' && store.kind === 's3') {
    return objects.map((object) => ({
      source: sourceOf(object.key),
      path: store.locate(object.key),
      modifiedAt: object.modifiedAt,
      download: async () => (await store.localPaths([object]))[0]!,
    }));
  }
  const paths = await store.localPaths(objects);
  return objects.map(({ key, modifiedAt }, at) => ({ source: sourceOf(key), path: paths[at]!, modifiedAt }));
}
