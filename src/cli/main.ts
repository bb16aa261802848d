#!/usr/bin/env node
// The `guardzone` command. Each subcommand is loaded only when it is asked for, so the small ones start quickly.
import { messageOf, quote } from '../model/problem.ts';
import { suggest } from '../support/suggest.ts';
import { VERSION } from '../support/version.ts';
import { CommandError, UsageError } from './errors.ts';
import { COMMAND_HELP, HELP } from './help.ts';

/** Resolves with the exit code. */
type Command = (args: string[]) => Promise<number>;

const COMMANDS: Record<keyof typeof COMMAND_HELP, () => Promise<Command>> = {
  serve: async () => (await import('./serve/command.ts')).serveCommand,
  run: async () => (await import('./run/command.ts')).runCommand,
  status: async () => (await import('./control.ts')).statusCommand,
  stop: async () => (await import('./control.ts')).stopCommand,
  backup: async () => (await import('./backup.ts')).backupCommand,
};

const isCommand = (word: string | undefined): word is keyof typeof COMMANDS => Object.hasOwn(COMMANDS, word ?? '');
const isHelp = (word: string | undefined): boolean => word === '--help' || word === '-h';

function print(text: string): number {
  process.stdout.write(text);
  return 0;
}

async function main([command, ...args]: string[]): Promise<number> {
  if (command === undefined || command === 'help' || isHelp(command)) {
    return print(isCommand(args[0]) ? COMMAND_HELP[args[0]] : HELP);
  }
  if (['--version', '-V', '-v', 'version'].includes(command)) return print(`${VERSION}\n`);
  if (!isCommand(command)) {
    throw new UsageError(`There is no command ${quote(command)}.${suggest(command, Object.keys(COMMANDS))}`);
  }
  const ours = args.includes('--') ? args.slice(0, args.indexOf('--')) : args;
  if (isHelp(args[0]) || ours.includes('--help')) return print(COMMAND_HELP[command]);
  return (await COMMANDS[command]())(args);
}

process.title = 'guardzone';
const args = process.argv.slice(2);
try {
  process.exitCode = await main(args);
} catch (error) {
  const help = `guardzone ${isCommand(args[0]) ? `${args[0]} ` : ''}--help`;
  console.error(`guardzone: ${messageOf(error)}${error instanceof UsageError ? `\nSee "${help}".` : ''}`);
  process.exitCode = error instanceof CommandError ? error.exitCode : 1;
}
