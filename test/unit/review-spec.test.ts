import { expect, test } from 'vitest';
import { readMessages } from '../../src/input/messages.ts';
import { reviewSpec } from '../../src/pipelines/review/read/specs.ts';
import { testContext } from '../support/context.ts';

test('a review that names no job is a reject, unless --job-id gives one', async () => {
  const context = testContext();
  const messages = [{ job_id: 'a', review_id: '1' }, { review_id: '2' }].map((row, line) => ({
    source: 'topic',
    line,
    value: Buffer.from(JSON.stringify(row)),
  }));
  const { rejects } = await readMessages(context, messages, reviewSpec(undefined));
  expect(await context.engine.query('SELECT line, reason FROM {{rejects}}', { rejects })).toEqual([
    { line: 1, reason: 'job_id is missing' },
  ]);
  expect(await readMessages(context, messages, reviewSpec('b'))).toMatchObject({ rowCount: 2, rejectCount: 0 });
});
