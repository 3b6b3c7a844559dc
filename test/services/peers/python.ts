import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { aptInstall, exec, installOnce } from './install.ts';

/** A virtual environment with the packages of requirements/<name>.txt. Returns its `bin` folder. */
export async function pythonPeer(name: string) {
  const requirements = fileURLToPath(new URL(`../requirements/${name}.txt`, import.meta.url));
  const digest = createHash('sha256').update(readFileSync(requirements)).digest('hex').slice(0, 8);
  const folder = await installOnce(`python-${name}-${digest}`, async (venv) => {
    const create = () => exec('python3', ['-m', 'venv', '--clear', venv]);
    await create().catch(() => aptInstall('python3', 'python3-venv').then(create));
    await exec(join(venv, 'bin', 'pip'), ['install', '--quiet', '--no-compile', '-r', requirements]);
  });
  return join(folder, 'bin');
}

/** Runs a script with that environment, and parses the JSON on its last line of output. */
export async function runPython(bin: string, script: string | URL, args: string[] = [], env: NodeJS.ProcessEnv = {}) {
  const path = script instanceof URL ? fileURLToPath(script) : script;
  const { stdout } = await exec(join(bin, 'python'), [path, ...args], { env: { ...process.env, ...env } });
  return JSON.parse(stdout.trim().split('\n').at(-1)!);
}
