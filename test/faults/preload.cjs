// Loaded into the CLI with --require. It numbers the file operations that change anything below DISK_FAULT's folder,
// reports each on descriptor 3, and strikes at the chosen one. The product knows nothing of it.
/* global process, Buffer, module */
const fs = process.getBuiltinModule('node:fs');
const { syncBuiltinESMExports } = process.getBuiltinModule('node:module');
const { resolve } = process.getBuiltinModule('node:path');

const { openSync, writeSync, closeSync } = fs;
let folder, action, at, count;

/** Sets the fault, and starts the count again. */
function arm(fault = '{}') {
  ({ folder, action, at } = JSON.parse(fault));
  count = 0;
}
arm(process.env.DISK_FAULT);
module.exports = { arm };

/** For each operation, which argument is the path that it changes. */
const targets = { writeFile: 0, createWriteStream: 0, copyFile: 1, link: 1, rename: 1, rm: 0, unlink: 0 };
const needsSpace = ['writeFile', 'createWriteStream', 'copyFile', 'link'];

/** A write that is interrupted leaves its first half. */
function writeHalf(name, [path, content]) {
  if (name !== 'writeFile') return;
  const bytes = Buffer.from(content);
  const file = openSync(path, 'w');
  writeSync(file, bytes.subarray(0, bytes.length / 2));
  closeSync(file);
}

function intercept(name, args) {
  if (!action) return;
  const path = resolve(String(args[targets[name]]));
  // Removing a draft only tidies up after a write: no reader can tell before it from after it.
  if (!path.startsWith(`${folder}/`) || (name === 'rm' && path.includes('/.draft-'))) return;
  const index = count++;
  const isStruck = action === 'fill' ? index >= at && needsSpace.includes(name) : index === at;
  writeSync(3, `${isStruck ? '!' : ''}${name} ${path.slice(folder.length + 1)}\n`);
  if (!isStruck) return;
  if (action === 'pause') return void process.kill(process.pid, 'SIGSTOP');
  writeHalf(name, args);
  if (action === 'kill') process.kill(process.pid, 'SIGKILL');
  throw Object.assign(new Error(`ENOSPC: no space left on device, ${name} '${path}'`), {
    code: 'ENOSPC',
    syscall: name,
  });
}

for (const name of Object.keys(targets)) {
  for (const blocking of [`${name}Sync`, 'createWriteStream'].filter((key) => key.startsWith(name) && key in fs)) {
    const original = fs[blocking];
    fs[blocking] = (...args) => (intercept(name, args), original(...args));
  }
  const original = fs.promises[name];
  if (original) fs.promises[name] = async (...args) => (intercept(name, args), original(...args));
}
syncBuiltinESMExports();
