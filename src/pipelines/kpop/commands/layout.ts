// What the printing of forecasts and scores shares.
import { type Cell, right, terminalWidth, wrap } from '../../../terminal/format.ts';

/** Text that is left out when it is false or undefined. */
type Part = string | false | undefined;

/** A pipe has no width, but its reader is often cron's mail. */
export const width = (): number => (Number.isFinite(terminalWidth()) ? terminalWidth() : 80);
export const prose = (...lines: Part[]): string => wrap(lines.filter(Boolean).join('\n'), width());
export const paragraphs = (...parts: Part[]): string => parts.filter(Boolean).join('\n\n');
export const score = (value: number | undefined): Cell => (value === undefined ? null : right(value.toFixed(3)));
