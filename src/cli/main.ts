#!/usr/bin/env node
import { CommanderError } from 'commander';
import { codeOf, UserError } from '../model/problem.js';
import { createProgram } from './program.js';

const FAULT_IN_INPUT = 1;
const WRONG_CALL = 2;

// A reader such as `head` may stop early.
process.stdout.on('error', (error) => {
  if (codeOf(error) !== 'EPIPE') throw error;
});

try {
  await createProgram().parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : WRONG_CALL;
  } else if (error instanceof UserError || (error instanceof Error && 'syscall' in error)) {
    console.error(`error: ${error.message}`);
    process.exitCode = FAULT_IN_INPUT;
  } else {
    throw error;
  }
}
