import * as files from 'node:fs/promises';
import { afterEach, expect, test, vi } from 'vitest';
import { replaceExport } from '../../src/lake/exports.ts';
import { localStore } from '../../src/lake/local-store.ts';
import { createLog } from '../../src/runtime/log.ts';
import { sandbox } from '../support/cli.ts';

// Linux never refuses a rename over an open file, and a test cannot mount a FAT disk.
vi.mock('node:fs/promises', async (original) => {
  const real = await original<typeof files>();
  return { ...real, rename: vi.fn(real.rename), link: vi.fn(real.link) };
});
afterEach(() => void vi.resetAllMocks());

const systemError = (code: string) => Object.assign(new Error(code), { code });

test('a disk without hard links is named as the cause', async () => {
  const { dir } = sandbox();
  vi.mocked(files.link).mockRejectedValue(systemError('EPERM'));
  await expect(localStore(dir).create('0.json', '')).rejects.toThrow(/has no hard links.*--root on another disk/);
  expect(await files.readdir(dir)).toEqual([]);
});

test('an export that is held open is left with a warning, and one that is held briefly is written', async () => {
  const { dir, read } = sandbox();
  const effects = { store: localStore(dir), log: { ...createLog('warn'), warn: vi.fn() } };
  vi.mocked(files.rename).mockRejectedValueOnce(systemError('EBUSY'));
  expect(await replaceExport(effects, 'features.csv', 'old')).toBe(true);

  vi.mocked(files.rename).mockRejectedValue(systemError('EPERM'));
  expect(await replaceExport(effects, 'features.csv', 'old')).toBe(true);
  expect(await replaceExport(effects, 'features.csv', 'new')).toBe(false);
  expect(effects.log.warn).toHaveBeenCalledExactlyOnceWith(expect.stringMatching(/features\.csv.*Excel/));
  expect([await files.readdir(dir), read('features.csv')]).toEqual([['features.csv'], 'old']);
  expect(await effects.store.stat('features.csv')).toMatchObject({ key: 'features.csv', size: 3 });
  expect(await effects.store.stat('')).toBeUndefined();
});
