// Shared by the terminal and the dashboard's page, so it imports nothing that needs Node.
import { addDays } from '../../../runtime/time.ts';
import type { GoldRow } from './ranking.ts';

/** Why an artist's trend is UNKNOWN, as a phrase. */
export function whyUnknown({ last_measured, coverage }: GoldRow, asOf: string): string {
  if (last_measured === null) return 'not measured yet';
  // From here on, less than half of the last seven days can have been measured.
  if (last_measured <= addDays(asOf, -3)) return `not measured since ${last_measured}`;
  return coverage ? `only ${Math.floor(100 * coverage)}% still measured` : 'not measured long enough';
}
