import fc from 'fast-check';
import { expect, test } from 'vitest';
import { envelopePacker } from '../../src/pipelines/review/store/envelopes.ts';

const review = fc.tuple(fc.constantFrom('a', '작업"2', 'c'), fc.string({ unit: 'grapheme', maxLength: 30 }));

test('envelopes hold every review once, whole and in order, and exceed the limit only for a single review', () => {
  const property = fc.property(
    fc.array(review, { size: 'medium' }),
    fc.integer({ min: 40, max: 400 }),
    (reviews, limit) => {
      const packer = envelopePacker(limit);
      const packed = [
        ...reviews.flatMap(([job, text]) => packer.add([[job, Buffer.from(JSON.stringify({ text }))]])),
        ...packer.finish(),
      ];
      const unpacked = packed.flatMap(({ jobId, value }) => {
        const { job_id, reviews: inside } = JSON.parse(value.toString());
        expect(job_id).toBe(jobId);
        if (inside.length > 1) expect(Buffer.byteLength(jobId) + value.length).toBeLessThanOrEqual(limit);
        return inside.map(({ text }: { text: string }) => [job_id, text]);
      });
      const byJob = (a: string[], b: string[]) => a[0]!.localeCompare(b[0]!);
      expect(unpacked.toSorted(byJob)).toEqual(reviews.toSorted(byJob));
    },
  );
  fc.assert(property, { seed: 4, numRuns: 100 });
});
