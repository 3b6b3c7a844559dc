// Matches the new titles, on several threads when they are many, as in a first import.
import type { Context } from '../../../engine/context.ts';
import { together } from '../../../runtime/parallel.ts';
import type { Dictionary } from '../artists/dictionary.ts';
import { createMatcher, type Matcher } from '../artists/match.ts';
import { matchPackets, type TitleMatch } from './match-packets.ts';

/** About 60,000 titles, which take a second. A thread needs a fifth of that to start and index the names. */
const minCharactersPerThread = 6e6;
/** Titles are matched in rounds of this much text, which bounds the memory. */
const maxCharactersPerRound = 50e6;

export async function* matchAll(
  context: Context,
  dictionary: Dictionary,
  batches: AsyncIterable<[string][]>,
): AsyncIterable<TitleMatch[]> {
  let match: Matcher | undefined;
  function matchHere(packets: string[]): TitleMatch[] {
    // Built only now, since a run without new titles needs no index of names.
    match ??= createMatcher(dictionary);
    return matchPackets(match, packets);
  }
  for await (const { packets, characters } of inRounds(batches)) {
    const wanted = Math.floor(characters / minCharactersPerThread);
    const threads = wanted > 1 ? Math.min(wanted, await threadLimit(context)) : 1;
    if (threads === 1) {
      yield matchHere(packets);
      continue;
    }
    const { matchInThread } = await import('./match-thread.ts');
    const [own, ...others] = Array.from({ length: threads }, (_, thread) =>
      packets.filter((_, at) => at % threads === thread),
    );
    const elsewhere = others.map((share) => matchInThread(dictionary, share));
    yield* await together(...elsewhere, Promise.resolve(own!).then(matchHere));
  }
}

async function* inRounds(batches: AsyncIterable<[string][]>): AsyncIterable<{ packets: string[]; characters: number }> {
  let round = { packets: [] as string[], characters: 0 };
  for await (const rows of batches) {
    for (const [packet] of rows) {
      round.packets.push(packet);
      round.characters += packet.length;
    }
    if (round.characters < maxCharactersPerRound) continue;
    yield round;
    round = { packets: [], characters: 0 };
  }
  if (round.packets.length > 0) yield round;
}

/** DuckDB's, which is --threads or the number of cores. */
async function threadLimit({ local }: Context): Promise<number> {
  const [setting] = await local.query<{ threads: number }>("SELECT current_setting('threads') AS threads");
  return setting!.threads;
}
