import type { Command } from 'commander';
import { PipelineError } from '../../runtime/errors.ts';
import type { Finding } from '../../steps/finding.ts';
import { addExamples, type Perform } from '../../terminal/command.ts';
import { paint, plural, printable } from '../../terminal/format.ts';
import { duration, repeated } from '../../terminal/parsers.ts';
import { type DoctorOptions, examine } from '../../upkeep/doctor.ts';

const colours = { ok: 'green', warning: 'yellow', fault: 'red' } as const;

export function define(command: Command, perform: Perform): void {
  command
    .option('--max-age <duration>', 'fail when a pipeline has written nothing for this long', duration)
    .option('--table <name>', 'apply --max-age to this table only (repeatable)', repeated)
    .option('--deep', 'read every value, and check that each table agrees with the one before it')
    .option('--online', 'try the YouTube key, for one unit of quota');
  addExamples(command, ['doctor', 'doctor --deep']);
  perform<DoctorOptions>(command, async (context, options) => {
    const findings = await examine(context, options);
    const faults = findings.filter((finding) => finding.status === 'fault');
    const summary = `Found ${plural(faults.length, 'fault')}: ${[...new Set(faults.map(({ check }) => check))].join(', ')}. Each says how to fix it.`;
    return {
      json: { ok: faults.length === 0, findings },
      text: [...describe(findings), ...(faults.length === 0 ? ['', 'No faults.'] : [])].join('\n'),
      failure: faults.length > 0 ? new PipelineError(summary) : undefined,
    };
  });
}

function describe(findings: Finding[]): string[] {
  const width = Math.max(...findings.map(({ check }) => check.length));
  return findings.flatMap(({ check, status, detail, fix }) => [
    `${paint(colours[status], status.padEnd(7))}  ${check.padEnd(width)}  ${printable(detail)}`,
    ...(fix ? [`${' '.repeat(width + 11)}→ ${fix}`] : []),
  ]);
}
