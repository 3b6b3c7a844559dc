import { join } from 'node:path';
import { startKafka } from '../../test/services/peers/kafka.ts';
import { type BenchCase, describe, type Finding } from '../measure.ts';
import { measureImport, writeReviews, writeSnapshots } from '../stream-data.ts';

const streams = [
  { name: 'review', write: writeReviews, note: 'publishing each review twice, in transactions' },
  { name: 'bicycle', write: writeSnapshots, note: 'in no order across partitions' },
];

/** The broker shares the cores, and the time is the whole process's. */
export const run: BenchCase = async ({ folder, scale }) => {
  const rows = Math.round(1_000_000 * scale);
  const findings: Finding[] = [];
  const kafka = await startKafka();
  try {
    for (const { name, write, note } of streams) {
      const file = join(folder, `${name}.ndjson`);
      write(file, rows);
      await kafka.produce(name, [], '-z', 'lz4', '-l', file);
      const args = [name, '--brokers', kafka.brokers, '--topic', name, '--once'];
      const measured = await measureImport(args, folder, rows);
      const rate = Math.round(rows / measured.seconds);
      findings.push({
        work: `${name}: a backlog of ${rows.toLocaleString('en')} Kafka messages, ${note}`,
        measured: `${rate.toLocaleString('en')} a second (${describe(measured)})`,
        target: '20,000 a second',
        met: rate >= 20_000,
      });
    }
  } finally {
    await kafka.stop();
  }
  return findings;
};
