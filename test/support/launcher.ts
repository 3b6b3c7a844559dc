import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The command under test: the checkout, or the executable that PIPELINE_BINARY names. */
export const launcher = process.env.PIPELINE_BINARY
  ? [resolve(process.env.PIPELINE_BINARY)]
  : [process.execPath, fileURLToPath(new URL('../../bin/pipeline.js', import.meta.url))];

/** Keeps the developer's keys and settings away from the product, in a zone and locale that must not matter. */
export function cleanEnv(extra: Record<string, string | undefined> = {}) {
  const { PATH, HOME, TMPDIR } = process.env;
  return {
    PATH,
    HOME,
    TMPDIR,
    TZ: 'America/St_Johns',
    LANG: 'de_DE.UTF-8',
    AWS_EC2_METADATA_DISABLED: 'true',
    ...extra,
  };
}
