// What the terminal and the page both say of a checked quote.
import type { CheckedQuote } from './check.ts';

export function verdictText({ lines, total }: CheckedQuote, won: (amount: number) => string): string {
  const count = (verdict: string): number => lines.filter((line) => line.verdict === verdict).length;
  const some = (number: number): string => `${number} line${number === 1 ? '' : 's'}`;
  const [over, unchecked] = [count('over'), count('not checked')];
  if (unchecked === lines.length) return `No line of this quote for ${won(total.amount)} could be checked.`;
  return [
    over > 0
      ? `${won(total.excess)} over the shops' highest prices, on ${some(over)}.`
      : "No checked line is over the shops' highest price.",
    `Of ${won(total.amount)} in all, ${won(total.checked)} was checked${
      unchecked > 0 || total.not_checked !== 0 ? ` and ${won(total.not_checked)} was not` : ''
    }.`,
  ].join(' ');
}
