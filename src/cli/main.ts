#!/usr/bin/env node
// The `guardzone` command.
import { messageOf, quote } from '../problem.ts';
import { VERSION } from '../version.ts';
import { describeFlags, readFlags, UsageError } from './flags.ts';
import { SERVE_FLAGS } from './serve-flags.ts';

const HELP = `Usage: guardzone serve [FLAG…]

Runs untrusted Lua and Tcl over HTTP. Each flag is also a variable: --data-dir is GUARDZONE_DATA_DIR.

${describeFlags(SERVE_FLAGS)}`;

async function main(args: string[]): Promise<void> {
  const [command, ...rest] = args;
  if (command === undefined || args.includes('--help') || args.includes('-h')) {
    process.stdout.write(HELP);
  } else if (command === '--version') {
    console.log(VERSION);
  } else if (command === 'serve') {
    const options = readFlags(SERVE_FLAGS, rest, process.env);
    const { serve } = await import('./serve.ts');
    await serve(options);
    // A log reader that has stopped reading must not keep the process alive.
    setTimeout(() => process.exit(), 1000).unref();
  } else {
    throw new UsageError(`There is no command ${quote(command)}.`);
  }
}

try {
  await main(process.argv.slice(2));
} catch (error) {
  console.error(`guardzone: ${messageOf(error)}${error instanceof UsageError ? '\nSee "guardzone --help".' : ''}`);
  process.exitCode = error instanceof UsageError ? 2 : 1;
}
