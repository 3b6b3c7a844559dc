// A day is replaced in several folders, two tables and perhaps PostgreSQL, which no one write can do. So a run first
// records what it is about to do. While its entry is there, readers know that the day may mix two runs.
import type { Store } from '../../lake/store.ts';
import { mapTogether } from '../../runtime/parallel.ts';
import type { DayFile } from './day-files.ts';
import { partsFolder } from './tables.ts';

export const journalFolder = `${partsFolder}/_unfinished`;

/** The staged files to put in place, and the names of the tables that must then agree with them. */
export interface LakeWork {
  files: DayFile[];
  /** The size of each staged file, by its key. */
  sizes: Record<string, number>;
  tables: string[];
}

/** The database whose `parts_master` has yet to get the day: host, port and name, never a login. */
interface DatabaseWork {
  database: string;
}

export type Entry = { key: string; dt: string } & (LakeWork | DatabaseWork);

/** Returns the entry's key. */
export async function recordWork(
  store: Store,
  dt: string,
  run: string,
  work: LakeWork | DatabaseWork,
): Promise<string> {
  const key = `${journalFolder}/dt=${dt}.${run}.${'database' in work ? 'postgres' : 'lake'}.json`;
  await store.replace(key, JSON.stringify({ dt, ...work }));
  return key;
}

/** What runs have begun and not finished, oldest first. */
export async function unfinishedWork(store: Store): Promise<Entry[]> {
  const objects = (await store.list(journalFolder)).filter(({ key }) => /\/dt=[^/]+\.json$/.test(key));
  const entries = await mapTogether(
    objects.sort((a, b) => a.modifiedAt - b.modifiedAt),
    async ({ key }) => {
      const bytes = await store.read(key);
      return bytes ? [{ ...(JSON.parse(bytes.toString()) as Entry), key }] : [];
    },
  );
  return entries.flat();
}

/** `describeUnfinished` as one line, for a warning or `status`. */
export function unfinishedLine(entry: Entry): string {
  const { detail, fix } = describeUnfinished(entry);
  return `${detail}. ${fix}`;
}

/** One sentence for the user, and the command that finishes the work. */
export function describeUnfinished(entry: Entry): { detail: string; fix: string } {
  const { dt } = entry;
  return 'database' in entry
    ? {
        detail: `parts_master in ${entry.database} may lack the lake's last run for ${dt}`,
        fix: `Run \`pipeline parts --dt ${dt} --step name_price_summary --load-url URL\`, or delete ${entry.key}.`,
      }
    : {
        detail: `a parts run for ${dt} has not finished, so that day's files and tables may mix two runs`,
        fix: `Any \`pipeline parts\` command finishes it, such as \`pipeline parts --dt ${dt}\`.`,
      };
}
