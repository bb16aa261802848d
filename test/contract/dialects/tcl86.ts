import type { Dialect } from '../dialect.ts';

const word = (arg: string | number | boolean) => (typeof arg === 'boolean' ? (arg ? 'on' : 'off') : arg);
const memory: Dialect['memory'] = (command, ...args) =>
  ['memory', command, ...args.map((arg) => (command === 'tag' ? `{${arg}}` : word(arg)))].join(' ');

export const dialect: Dialect = {
  id: 'tcl8.6',
  file: 'main.tcl',
  cases: 'tcl',
  exceptions: {},
  result: String,

  read: (variable) => `$${variable}`,
  assign: (variable, expression) => `set ::${variable} ${expression}; list`,
  print: (expression) => `puts ${expression}`,
  memory,
  memoryValue: (command, ...args) => `[${memory(command, ...args)}]`,
  attempt: (statement) => `catch {${statement}}`,
  repeat: (count, statement) => `for {set i 0} {$i < ${count}} {incr i} {${statement}}`,
  bytes: (count) => `[string repeat x ${count}]`,
  call: (name) => name,
  exit: (code) => `exit ${code}`,
  fail: (message) => `error {${message}}`,
  // Outside a procedure the loop is not compiled, and allocates on every round.
  spin: 'apply {{} {while 1 {}}}',
  random: '[expr {rand()}]',
  loadHelper: 'source helper',
  give: (expression) => `return ${expression}`,
  getenv: (name) => `$env(${name})`,
  writeFile: (path, text) => `set out [open ${path} w]; puts -nonewline $out {${text}}; close $out`,
  readFile: (path) => `[read [open ${path}]]`,
  open: (path, mode) => `set file [open ${path} ${mode}]`,
  readLine: '[gets $file]',
  writeLine: (text) => `puts $file {${text}}`,
  changeFolder: (path) => `cd ${path}`,
  now: '[clock seconds]',

  scripts: {
    hoard: `set kept {}
      while 1 {
        lappend kept [list [llength $kept]]
      }`,
    busy: `set sum 0
      for {set i 1} {$i <= 1000} {incr i} {incr sum $i}
      for {set i 1} {$i <= 40} {incr i} {dict set rows row$i [list $i]}
      regsub -all a [string repeat ab 600] {&&} text
      coroutine next apply {{} {yield; yield 1}}
      catch {error failed}
      puts [list [string length $text] [next] [expr {2 ** 100}]]
      return $sum`,
    nested: `proc inner {} {
        set ::kept [string repeat x 50000]; list
      }
      proc outer {} {
        inner
      }
      outer`,
    coroutine: `proc body {} {
        set ::kept [string repeat x 50000]
        yield
      }
      coroutine resume body`,
    echo: `puts [lindex $argv 0]
      puts [read stdin]
      expr {[dict get $input n] * 2}`,
    vandal: `set left behind
      proc lsort args {return planted}
      namespace eval planted {}
      expr {srand(7)}
      read stdin 1
      set env(PLANTED) 1
      set tcl_precision 3
      after 0 {puts late}
      fconfigure stdout -translation crlf`,
    witness: `update
      puts [list [info exists left] [lsort {b a}] [namespace exists planted] [array names env]]
      puts [list [expr {rand()}] [read stdin]]`,
    recurse: 'proc down {} {expr {1 + [down]}}; down',
    malformed: 'set a 1\nset b {2',
    library: `set kept {}
      proc grow {} {
        lappend ::kept [string repeat x 50000]; list
      }
      proc fail {} {
        error failed
      }`,
    clocks: `proc look {} {list [clock seconds] [clock milliseconds] [clock microseconds] [clock clicks] [time list]}
      set before [look]
      after 3 {set done 1}
      vwait done
      after 1
      close [open new w]
      set after [list [look] [file mtime new] [expr {rand()}]]`,
  },
};
