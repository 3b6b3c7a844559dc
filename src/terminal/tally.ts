import type { Context } from '../engine/context.ts';
import type { StreamResult } from '../steps/stream.ts';
import type { Tally } from '../steps/tally.ts';
import { formatNumber, plural } from './format.ts';
import { rejectsHint } from './hints.ts';
import type { Outcome } from './command.ts';

/** What became of the rows. For a stream, also where it stands. */
export function describeTally(context: Context, noun: string, tally: Tally | StreamResult): Outcome {
  const { rows, added, duplicates, rejected } = tally;
  const json = { rows, added, duplicates, rejected };
  const lines = [
    `Read ${plural(rows, 'row')}: ${plural(added, `new ${noun}`)}, ${plural(duplicates, 'duplicate')}, ${formatNumber(rejected)} rejected.`,
    ...(rejected > 0 ? [rejectsHint(context)] : []),
  ];
  if (!('lag' in tally)) return { json, text: lines.join('\n') };
  const { batches, lag, lostOffsets } = tally;
  const lost = lostOffsets > 0 ? ` ${plural(lostOffsets, 'offset')} lost to retention.` : '';
  lines.push(`${plural(batches, 'batch', 'batches')}; lag ${formatNumber(lag)}.${lost}`);
  return { json: { ...json, batches, lag, lost_offsets: lostOffsets }, text: lines.join('\n') };
}
