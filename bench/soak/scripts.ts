// What the soak runs, in each dialect, with the answers that it must get. Every script has a number as its input.
import type { FinalStatus } from '../../sandboxes/types.ts';

export interface Scripts {
  /** Each gives `answer(n)`, as a number or as text. */
  good: { source: string; answer(n: number): number }[];
  hostile: { source: string; statuses: FinalStatus[]; timeMs?: number; debug?: object }[];
  /** It never ends, and allocates all the while. */
  endless: string;
  /** It sleeps for a minute, in a language that can. */
  sleeper: string;
  /** It writes `n` times 100 kB that JSON must escape, and gives `n`. */
  flood: string;
  /** It prints what the caller's function `twice` gives for 1 to `n`, a line each, and gives the sum. */
  calling: string;
  /** It holds `n` MiB, and gives `n`. */
  large: string;
}

const triangle = (n: number): number => (n * (n + 1)) / 2;
/** For the scripts that only the time limit stops. */
const BRIEF = { statuses: ['time_limit' as const], timeMs: 40 };

const LUA: Scripts = {
  good: [
    { source: 'return input * 2', answer: (n) => n * 2 },
    { source: 'assert(seen == nil and ("").seen == nil) seen, string.seen = 1, 1 return input', answer: (n) => n },
    {
      source:
        'local t, s = {}, 0 for i = 1, input do t[i] = {i} end for _, v in ipairs(t) do s = s + v[1] end return s',
      answer: triangle,
    },
    { source: 'return #(("ab"):rep(input):gsub("a", "xyz"))', answer: (n) => n * 4 },
    {
      source:
        'local s = 0 for v in coroutine.wrap(function() for i = 1, input do coroutine.yield(i) end end) do s = s + v end return s',
      answer: triangle,
    },
  ],
  hostile: [
    { source: 'while true do pcall(function() while true do end end) end', ...BRIEF },
    { source: 'return ("z"):rep(400):match(("z*"):rep(12) .. "!")', ...BRIEF },
    { source: 'local t = {} while true do t[#t + 1] = {} end', statuses: ['memory_limit'] },
    { source: 'local t = {} for i = 1, 1e9 do t[i] = "k" .. i end', statuses: ['memory_limit'] },
    { source: 'local s = "x" while true do pcall(function() s = s .. s end) end', statuses: ['memory_limit'] },
    { source: 'local function f() return (("k"):gsub(".", f)) end f()', statuses: ['error'] },
    { source: 'while true do print(("x"):rep(1000)) end', statuses: ['output_limit'] },
    { source: 'local t = {} t.t = t return t', statuses: ['error'] },
    { source: 'return = 1', statuses: ['syntax_error'] },
    { source: 'memory.poke(memory.ckalloc(8), 8, 0)', statuses: ['heap_corruption'], debug: { rawMemory: true } },
  ],
  endless: 'local t, i = {}, 0 while true do i = i % 1000 + 1 t[i] = {} end',
  sleeper: 'local ok, core = pcall(require, "system.core") if ok then core.sleep(60) end while true do end',
  flood: 'local s = ("\\0"):rep(1e5 - 1) .. "\\255" for i = 1, input do io.write(s) end return input',
  calling: 'local s = 0 for i = 1, input do local n = host.twice(i) print(n) s = s + n end return s',
  large: 'local t = {} for i = 1, input do t[i] = ("%08d"):format(i):rep(131072) end return #t',
};

const TCL: Scripts = {
  good: [
    { source: 'expr {$input * 2}', answer: (n) => n * 2 },
    { source: 'if {[info exists seen]} {error seen}\nset seen $input', answer: (n) => n },
    {
      source: 'for {set i 1} {$i <= $input} {incr i} {dict set d $i $i}\ntcl::mathop::+ {*}[dict values $d]',
      answer: triangle,
    },
    { source: 'string length [regsub -all a [string repeat ab $input] xyz]', answer: (n) => n * 4 },
    { source: 'oo::class create C {method twice n {expr {2 * $n}}}\n[C new] twice $input', answer: (n) => n * 2 },
  ],
  hostile: [
    { source: 'while 1 {catch {while 1 {}}}', ...BRIEF },
    { source: 'after 600000', ...BRIEF },
    { source: 'while 1 {lappend l [list [incr i]]}', statuses: ['memory_limit'] },
    { source: 'set s x\nwhile 1 {catch {append s $s}}', statuses: ['memory_limit'] },
    { source: 'proc r {} {r}\nr', statuses: ['error'] },
    { source: 'while 1 {puts [string repeat x 1000]}', statuses: ['output_limit'] },
    { source: 'expr {7 ** 200000000}', statuses: ['time_limit', 'memory_limit'], timeMs: 40 },
    { source: 'memory poke [memory ckalloc 8] 8 0', statuses: ['heap_corruption'], debug: { rawMemory: true } },
  ],
  endless: 'while 1 {set a([expr {[incr i] % 1000}]) [list $i $i]}',
  sleeper: 'after 60000',
  flood: 'for {set i 0} {$i < $input} {incr i} {puts -nonewline [string repeat \\1 100000]}\nset input',
  calling: 'for {set i 1} {$i <= $input} {incr i} {puts [set n [host twice $i]]; incr s $n}\nset s',
  large: 'for {set i 0} {$i < $input} {incr i} {lappend l [string repeat x 1048576]}\nllength $l',
};

export function scriptsFor(language: string): Scripts {
  return language.startsWith('tcl') ? TCL : LUA;
}
