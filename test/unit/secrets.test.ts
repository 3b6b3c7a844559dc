import { expect, test } from 'vitest';
import { redact, secret } from '../../src/runtime/secrets.ts';

test('a secret that contains another is hidden whole', () => {
  secret('hunter');
  secret('hunter-2-staging');
  expect(redact('refused hunter-2-staging, then hunter')).toBe('refused ***, then ***');
});
