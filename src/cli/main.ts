#!/usr/bin/env node
import { buildProgram } from './program.js';
import { reportFailure } from './terminal.js';

// A reader that has seen enough, such as `head`, is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code === 'EPIPE') process.exit();
  throw error;
});

await buildProgram().parseAsync().catch(reportFailure);
