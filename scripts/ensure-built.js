// Lets `npm start` and `npm test` work on a fresh clone. Plain JavaScript, since nothing is installed yet.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';

const command = existsSync('node_modules/.bin/tsx') ? 'npm run --silent build' : 'npm ci --include=dev';
process.exit(spawnSync(command, { stdio: 'inherit', shell: true }).status ?? 1);
