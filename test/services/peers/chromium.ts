import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type Browser, chromium } from 'playwright-core';
import { aptInstall } from './install.ts';

/** Left alone, Chromium calls its maker's servers at every start. */
const offlineFlags = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--no-proxy-server',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
];

function installedChromium(): string | undefined {
  const folders = (process.env.PATH ?? '').split(delimiter);
  return folders.map((folder) => join(folder, 'chromium')).find((path) => existsSync(path));
}

/** Starts a headless Chromium that can reach 127.0.0.1 only, installing it and Hangul fonts if the machine has none. */
export async function startChromium(): Promise<Browser> {
  if (!installedChromium()) await aptInstall('chromium', 'fonts-noto-cjk');
  return chromium.launch({ executablePath: installedChromium(), args: offlineFlags, timeout: 180_000 });
}
