// Runs the built CLI for one command after another, which saves loading Node, DuckDB and the S3 client each time.
// A command ends as its own process would: when nothing is left for the event loop to do.
/* global process, require */
/* eslint-disable @typescript-eslint/no-require-imports */
const { writeSync } = process.getBuiltinModule('node:fs');
const { arm } = require('./preload.cjs');

const systemEnv = process.env;
let commands = 0;

process.on('message', ({ main, args, cwd, env }) => {
  for (const name of Object.keys(systemEnv)) delete systemEnv[name];
  Object.assign(systemEnv, env);
  // A new object, because the S3 store keeps its connections and cache for each environment.
  process.env = { ...env };
  process.argv = [process.execPath, main, ...args];
  process.chdir(cwd);
  arm(env.DISK_FAULT);
  const exitListeners = process.listeners('exit');

  process.channel.unref();
  process.once('beforeExit', () => {
    for (const listener of process.listeners('exit').filter((added) => !exitListeners.includes(added))) {
      process.off('exit', listener);
      listener(0);
    }
    process.channel.ref();
    process.stdout.removeAllListeners('error');
    // Both streams get a mark, since either may be read first.
    process.stderr.write('\0');
    writeSync(3, `\0${process.exitCode ?? 0}\n`);
    process.exitCode = undefined;
  });
  void import(`${main}?command=${commands++}`);
});
