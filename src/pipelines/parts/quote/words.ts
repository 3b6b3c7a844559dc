// What the terminal and the page both say of a checked quote.
import { plural } from '../../../runtime/language.ts';
import type { CheckedQuote } from './check.ts';

export function verdictText({ lines, total, unread }: CheckedQuote, won: (amount: number) => string): string {
  const count = (verdict: string): number => lines.filter((line) => line.verdict === verdict).length;
  const [over, unchecked] = [count('over'), count('not checked')];
  if (unchecked === lines.length) return `No line of this quote for ${won(total.amount)} could be checked.`;
  const verdict =
    over > 0
      ? `${won(total.excess)} over the shops' highest prices, on ${plural(over, 'line')}.`
      : "No checked line is over the shops' highest price.";
  const scope = unread.length > 0 ? `without the ${plural(unread.length, 'row')} not read` : 'in all';
  const rest = total.not_checked !== 0 ? ` and ${won(total.not_checked)} was not` : '';
  return `${verdict} Of ${won(total.amount)} ${scope}, ${won(total.checked)} was checked${rest}.`;
}
