// Lets `npm start`, `npm test` and `npm install -g .` work on a fresh clone. Plain JavaScript: nothing is installed yet.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';

const { npm_config_global: isGlobal, _PACOTE_NO_PREPARE_: isGitDependency } = process.env;
if (isGlobal === 'true' && isGitDependency) {
  // npm would link its temporary clone into place, and then delete it.
  process.stderr.write('npm cannot build a git URL under --global. Run: npm install -g "$(npm pack --silent URL)"\n');
  process.exit(1);
}

// The flags undo those of an npm command that runs this as `prepare`. Output goes to stderr, as `npm pack` owns stdout.
// Warnings are left out: the only ones are about the Node that two bundled packages declare (see scripts/build.ts).
const install =
  'npm ci --loglevel=error --include=dev --ignore-scripts --global=false --location=project --prefix=. --dry-run=false';
const build = 'npm run --silent build --global=false --prefix=.';
const command = existsSync('node_modules/.bin/tsx') ? build : `${install} && ${build}`;
process.exit(spawnSync(command, { stdio: ['inherit', 2, 2], shell: true }).status ?? 1);
