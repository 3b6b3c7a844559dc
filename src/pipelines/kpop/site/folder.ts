// The folder of a site. It may hold the user's files too, so a record says which ones are ours to replace or delete.
import { createHash } from 'node:crypto';
import { existsSync, lstatSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { codeOf, PipelineError } from '../../../runtime/errors.ts';

const recordName = '.pipeline-site.json';
/** What we name our files. A record that names any other has been changed by someone else. */
const ownPath = /^(\.nojekyll|([a-z]+\/)?\w[\w.-]*)$/;

export interface SiteRecord<Memo> {
  /** The hash of each file that we wrote, by its path in the folder. */
  files: Record<string, string>;
  /** What the next build needs to know of this one. */
  memo?: Memo;
}

export interface Changes {
  written: number;
  unchanged: number;
  removed: number;
  /** Of all the site's files. */
  bytes: number;
}

export const hashOf = (content: string | Buffer): string =>
  createHash('sha256').update(content).digest('hex').slice(0, 16);

/** Undefined before the first build. */
export function readRecord<Memo>(folder: string): SiteRecord<Memo> | undefined {
  const path = join(folder, recordName);
  if (!existsSync(path)) return undefined;
  try {
    const record = JSON.parse(readFileSync(path, 'utf8')) as SiteRecord<Memo>;
    if (Object.keys(record.files).every((file) => ownPath.test(file))) return record;
  } catch {
    // Reported below, like any other damage.
  }
  throw new PipelineError(`${path} is damaged, so the site's files cannot be told from yours. Give an empty --out.`);
}

/** Makes the folder hold the files that were `drawn` now and those `kept` from before, and no other of ours. */
export function writeSite<Memo>(
  folder: string,
  before: SiteRecord<Memo> | undefined,
  site: { drawn: ReadonlyMap<string, string>; kept: readonly string[]; memo: Memo },
): Changes {
  const at = (file: string): string => join(folder, file);
  const owned = before?.files ?? {};
  const files = Object.fromEntries([
    ...site.kept.map((file) => [file, owned[file]!] as const),
    ...[...site.drawn].map(([file, content]) => [file, hashOf(content)] as const),
  ]);
  const hashOnDisk = (file: string): string | undefined => {
    const found = lstatSync(at(file), { throwIfNoEntry: false });
    return found && (found.isFile() ? hashOf(readFileSync(at(file))) : 'not a file');
  };

  try {
    const changed: string[] = [];
    for (const file of site.drawn.keys()) {
      const isOutdated = Object.hasOwn(owned, file) && owned[file] !== files[file];
      const found = isOutdated ? undefined : hashOnDisk(file);
      if (found && found !== files[file] && !Object.hasOwn(owned, file))
        throw new PipelineError(
          `${at(file)} is in the way, and \`site\` did not write it. Move it, or give another --out.`,
        );
      if (found !== files[file]) changed.push(file);
      // The user's own copy, such as an empty .nojekyll, stays the user's.
      else if (!Object.hasOwn(owned, file)) delete files[file];
    }

    // The new files are claimed first, so that a build that dies here leaves none that the next takes for the user's.
    replaceFile(at(recordName), JSON.stringify({ files: { ...owned, ...files } }));
    for (const file of changed) replaceFile(at(file), site.drawn.get(file)!);
    // A file that was edited since has become the user's.
    const stale = Object.keys(owned).filter((file) => !Object.hasOwn(files, file) && hashOnDisk(file) === owned[file]);
    for (const file of stale) rmSync(at(file));
    replaceFile(at(recordName), JSON.stringify({ files, memo: site.memo }));

    const all = Object.keys(files);
    const bytes = all.reduce((sum, file) => sum + lstatSync(at(file)).size, 0);
    return { written: changed.length, unchanged: all.length - changed.length, removed: stale.length, bytes };
  } catch (error) {
    if (!(error instanceof Error && 'syscall' in error)) throw error;
    throw new PipelineError(`Cannot write the site to ${folder} (${codeOf(error)}). Give another --out.`);
  }
}

/** A web server that reads the folder meanwhile never finds half a page. */
function replaceFile(path: string, content: string): void {
  const partial = `${path}.pipeline-tmp`;
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(partial, content);
  renameSync(partial, path);
}
