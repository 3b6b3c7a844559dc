import type { Table } from '../lake/schema.ts';
import { codeOf, messageOf } from '../runtime/errors.ts';
import { redact } from '../runtime/secrets.ts';

export interface Finding {
  check: string;
  /** Only a fault makes `doctor` fail. */
  status: 'ok' | 'warning' | 'fault';
  detail: string;
  fix: string | null;
}

export const ok = (check: string, detail: string): Finding => ({ check, status: 'ok', detail, fix: null });
export const warning = (check: string, detail: string, fix: string): Finding => ({
  check,
  status: 'warning',
  detail,
  fix,
});
export const fault = (check: string, detail: string, fix: string): Finding => ({ check, status: 'fault', detail, fix });

/** A check that throws has found a fault, and must not stop the others. */
export async function attempt(check: string, fix: string, run: () => Promise<Finding | Finding[]>): Promise<Finding[]> {
  try {
    return [await run()].flat();
  } catch (error) {
    const detail = redact(messageOf(error).split('\n')[0]!);
    // A full disk fails any check, whatever that check is about.
    const isFull = /ENOSPC|EDQUOT|No space left/.test(`${codeOf(error)} ${detail}`);
    return [
      fault(
        check,
        detail,
        isFull ? 'The disk is full. Free some space; `pipeline maintain` removes unused files.' : fix,
      ),
    ];
  }
}

// What `doctor` advises for a damaged table.

export const restoreAdvice = ({ path }: Table): string => `Restore ${path} from a backup, or move it away`;

export function recomputeAdvice({ path }: Table, command: string): string {
  return `Move ${path} away and run \`pipeline ${command}\`, which computes it again.`;
}

/** For a table that is filled from files or from Kafka. */
export function reloadAdvice(table: Table): string {
  return `${restoreAdvice(table)}. Then load the files that came after the backup again; a stream reads again what Kafka still has.`;
}
