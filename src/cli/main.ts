import { reportFailure } from './failure.ts';
import { createProgram } from './program.ts';

// Notices about our dependencies' use of Node are nothing that a user can act on.
process.noDeprecation = true;
// A reader such as `head` may close the pipe early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

createProgram()
  .parseAsync()
  .catch((error: unknown) => {
    process.exitCode = reportFailure(error, process.argv);
  });
