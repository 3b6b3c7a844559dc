// The dictionary as SQL sees it, and what a lake keeps of it.
import { createHash } from 'node:crypto';
import type { Context } from '../../../engine/context.ts';
import { type Engine, type Relation, withScope } from '../../../engine/engine.ts';
import { stageOverwrite } from '../../../engine/tables.ts';
import { commit, retryOnConflict } from '../../../lake/commit.ts';
import { openTable, stateOf } from '../../../lake/snapshot.ts';
import type { Language } from '../../../runtime/language.ts';
import type { Dictionary } from './dictionary.ts';
import { actFacts, displayName, keepNames, loadNames } from './display.ts';
import { actsTable } from './tables.ts';

/** The rows of the table `acts`, for any lake. An imported file can name an act that is not among them. */
export function defineActs(engine: Engine, dictionary: Dictionary, language: Language = 'en'): Promise<Relation> {
  const rows = [...actFacts(dictionary).values()].map(({ artist, type, debut, label, member_of }) => [
    artist,
    displayName(dictionary, artist, language),
    type,
    debut,
    label,
    member_of,
  ]);
  return engine.load(actsTable.columns, [rows]);
}

/** Keeps a run's `--artists` with the lake, and writes the table `acts` if it is not from the same dictionary. */
export async function keepActs(context: Context, given: Dictionary): Promise<void> {
  await keepNames(context, given);
  const dictionary = await loadNames(context, '');
  const digest = createHash('sha256').update(JSON.stringify(dictionary)).digest('hex').slice(0, 16);
  return retryOnConflict(async () => {
    const acts = await openTable(context.store, actsTable);
    if (stateOf<{ digest: string }>(acts)?.digest === digest) return;
    const staged = await withScope(context.local, async (scratch) =>
      stageOverwrite(scratch, acts, {
        sql: 'SELECT * FROM {{acts}}',
        params: { acts: await defineActs(scratch, dictionary) },
      }),
    );
    await commit(context, acts, { operation: 'bronze', ...staged, state: { digest } });
  });
}
