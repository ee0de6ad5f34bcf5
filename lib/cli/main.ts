#!/usr/bin/env node
import { fstatSync, writeFileSync } from 'node:fs';
import { codeOf, writeFault } from '../errors.ts';
import { execute } from './command-line.ts';
import { EXIT } from './output.ts';

// Node's own stream says nothing if a file has room for only a part of what is written to it.
if (fstatSync(1).isFile())
  process.stdout._write = (chunk: Buffer, _, done) => {
    try {
      writeFileSync(1, chunk);
    } catch (error) {
      return done(error as Error);
    }
    done();
  };

process.stdout.on('error', (error) => {
  // A reader such as `head` may close the pipe early.
  if (codeOf(error) === 'EPIPE') return;
  console.error(`Error: ${writeFault('Standard output', error).message} What it holds is incomplete.`);
  process.exitCode = EXIT.failure;
});

await execute(process.argv.slice(2));
