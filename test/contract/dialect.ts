// How each language spells what the contract's tests need. The tests name lines, so each script keeps to the lines
// that its comment gives.

export interface Dialect {
  id: string;
  file: string;
  /** The language under which `cases.jsonl` has this one's cases, beside those under its `id`. */
  cases: 'lua' | 'tcl';
  /** By a case's name: its source in this language's spelling, where that differs. */
  caseSources?: Record<string, string>;
  /** The names of tests that cannot pass, each with the difference of the language that it follows from. */
  exceptions: Record<string, string>;
  /** The job's `result` when a script gives this number. */
  result(value: number): unknown;

  /** Each of these is an expression, or a statement of one line. */
  read(variable: string): string;
  assign(variable: string, expression: string): string;
  print(expression: string): string;
  memory(command: string, ...args: (string | number | boolean)[]): string;
  /** `memory` as an expression. */
  memoryValue(command: string, ...args: (string | number | boolean)[]): string;
  /** Runs the statement and ignores its error. */
  attempt(statement: string): string;
  /** Runs the statement `count` times. */
  repeat(count: number, statement: string): string;
  /** A new string of this many bytes. */
  bytes(count: number): string;
  /** Calls a global function. */
  call(name: string): string;
  exit(code: number): string;
  fail(message: string): string;
  /** Loops for ever, and allocates nothing. */
  spin: string;
  /** A random number. */
  random: string;
  /** Runs the module `helper`. */
  loadHelper: string;
  /** Ends the script with this result. */
  give(expression: string): string;
  getenv(name: string): string;
  writeFile(path: string, text: string): string;
  readFile(path: string): string;
  /** Opens a file into the global `file`, reads its next line, and writes a line to it. */
  open(path: string, mode: 'r' | 'w'): string;
  readLine: string;
  writeLine(text: string): string;
  changeFolder(path: string): string;
  /** The time in seconds since 1970. */
  now: string;

  scripts: {
    /** Keeps ever more small values, on line 3. */
    hoard: string;
    /** Allocates many kinds of value, prints a line, and gives 500500. */
    busy: string;
    /** `outer`, called on line 7, calls `inner` on line 5, which keeps 50,000 bytes on line 2. */
    nested: string;
    /** A coroutine keeps 50,000 bytes on line 2. */
    coroutine: string;
    /** Gives twice `input.n`, and prints its first argument and its stdin. */
    echo: string;
    /** Changes all that it can of the interpreter. */
    vandal: string;
    /** Prints all that `vandal` changes. */
    witness: string;
    /** Recurses without end. */
    recurse: string;
    /** Does not compile, because of line 2. */
    malformed: string;
    /** Defines `grow`, which keeps 50,000 bytes more on line 3, and `fail`, which fails on line 6. */
    library: string;
    /** Keeps what every clock says, and the time of a new file, before and after a wait. */
    clocks: string;
  };
}
