#!/usr/bin/env node
import { existsSync } from 'node:fs';

const main = new URL('../dist/app/main.js', import.meta.url);
if (existsSync(main)) {
  await import(main.href);
} else {
  process.stderr.write('pipeline is not built yet. Run `npm ci` in its folder.\n');
  process.exitCode = 1;
}
