// What `--help` prints.
import { BACKUP_FLAGS } from './backup-flags.ts';
import { STATUS_FLAGS, STOP_FLAGS } from './control-flags.ts';
import { describeFlags } from './flags.ts';
import { EXIT_CODES, EXIT_NOT_SAVED, EXIT_UNAVAILABLE } from './run/exit-codes.ts';
import { RUN_FLAGS } from './run/flags.ts';
import { LAUNCH_FLAGS } from './serve/flags.ts';
import { SERVE_FLAGS } from './serve-flags.ts';

const exitCodes = Object.entries({
  ...EXIT_CODES,
  'not run: a bad request': 2,
  'not run: no service': EXIT_UNAVAILABLE,
  'ok, but --out could not save a file': EXIT_NOT_SAVED,
})
  .sort(([, first], [, second]) => first - second)
  .map(([meaning, code]) => `  ${String(code).padStart(3)}  ${meaning}\n`);

export const COMMAND_HELP = {
  serve: `Usage: guardzone serve [FLAG…]

Runs the HTTP service. Each flag is also a variable: --data-dir is GUARDZONE_DATA_DIR.
A key can be kept in a file instead: GUARDZONE_ADMIN_KEY_FILE.

${describeFlags(SERVE_FLAGS)}
${describeFlags(LAUNCH_FLAGS)}`,
  run: `Usage: guardzone run FILE [ARG…] [FLAG…] [-- ARG…]
       guardzone run --script ID --url URL [ARG…] [FLAG…]

Runs one script and prints its output as it comes. FILE ends in .lua or .tcl, or is "-" for standard input.

${describeFlags(RUN_FLAGS)}
Exits with the code that the script gave to exit, or else with:
${exitCodes.join('')}`,
  status: `Usage: guardzone status --pidfile FILE

Exits with 0 if a service holds the pidfile, 1 if the file is stale, 3 if there is none, and 4 if it cannot tell.

${describeFlags(STATUS_FLAGS)}`,
  stop: `Usage: guardzone stop --pidfile FILE

Asks the service that holds the pidfile to stop, and waits. Exits with 0 once none is running.

${describeFlags(STOP_FLAGS)}`,
  backup: `Usage: guardzone backup FILE [--data-dir DIR]

Copies the tenants, keys, scripts and jobs to FILE, whether or not the service is running. A FILE that exists is replaced.
To restore, stop the service and put FILE into an empty data directory as guardzone.db.

${describeFlags(BACKUP_FLAGS)}`,
};

export const HELP = `Guardzone runs untrusted Lua and Tcl on a budgeted debug allocator.

Usage:
  guardzone serve [--port 8080] [--host 127.0.0.1] [--data-dir DIR] [--workers N] [--redis URL] [--allow-anonymous]
                  [--pidfile FILE] [--daemon [--no-close] [--no-chdir]] [--user NAME] [--group NAME]
      Runs the HTTP service.
  guardzone run FILE [ARG…] [--memory 4MiB] [--time-ms N] [--holders] [--profile] [--dump] [--json] [--url URL]
      Runs one script, here or on a service.
  guardzone status --pidfile FILE
      Says whether the service is running.
  guardzone stop --pidfile FILE
      Stops it, and waits until it has.
  guardzone backup FILE [--data-dir DIR]
      Copies its data to one file, even while it runs.
  guardzone --version

"guardzone COMMAND --help" lists all the flags of a command.
`;
