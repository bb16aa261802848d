// Scripts that leak without end, each with the path that explains it.
export type Leak = [name: string, source: string, path: string, limitMiB?: number];

const each = (body: string): string => `for {set n 0} 1 {incr n} {\n${body}\n}`;
const TEXT = '[string repeat x 300]$n';

export const LEAKS: Leak[] = [
  [
    'a cache in a namespace',
    `namespace eval app {variable cache; proc get n {variable cache; set cache($n) ${TEXT}}}\n${each('app::get $n')}`,
    '::app::cache',
  ],
  ['a list of listeners', each(`lappend listeners [list apply {{text} {puts $text}} ${TEXT}]`), '::listeners'],
  ['a log that is one string', each('append log "line $n of the log\\n"'), '::log'],
  ['bytes that pile up', each('append packets [binary format Ia500 $n x]'), '::packets'],
  [
    'one field of a nested dict',
    `set db {name test}\n${each(`dict set db users $n [dict create id $n bio ${TEXT}]`)}`,
    '::db[users]',
  ],
  ['a set with large keys', each(`set seen(${TEXT}) 1`), '::seen'],
  ['a local of a running procedure', `proc collect {} {${each(`lappend items ${TEXT}`)}}\ncollect`, 'items'],
  [
    'an array that is filled through upvar',
    `proc fill {name n} {upvar $name into; set into($n) ${TEXT}}\nproc main {} {${each('fill table $n')}}\nmain`,
    'table',
  ],
  ['recursion', `interp recursionlimit {} 1000000\nproc dive n {set page ${TEXT}$n; dive [incr n]}\ndive 0`, 'page'],
  [
    'objects that are never destroyed',
    `oo::class create Session {variable body; constructor n {set body ${TEXT}}}\n${each('Session new $n')}`,
    '::oo::Obj* (::Session)',
  ],
  [
    "one object's variable",
    `oo::class create Store {variable items; method add n {lappend items ${TEXT}}}\nStore create store\n${each('store add $n')}`,
    '[info object namespace ::store]::items',
  ],
  [
    'coroutines that are never resumed',
    `proc work n {set buffer ${TEXT}; yield}\n${each('coroutine worker$n work $n')}`,
    '::worker*',
  ],
  [
    "a coroutine's local",
    `proc work {} {${each(`lappend backlog ${TEXT}; yield`)}}\ncoroutine reader work\nwhile 1 reader`,
    '::reader: backlog',
  ],
  ['timeouts that are never cancelled', each(`after 100000 [list expire ${TEXT}]`), 'after#*'],
  [
    'channels that are never closed',
    `set f [open data w]; puts $f one\\ntwo; close $f\n${each('gets [open data]')}`,
    'channel file*',
  ],
  ['a few compressors that are never closed', each('zlib push gzip [open packed$n w]'), 'channel file*', 2],
  ['child interpreters that are never deleted', each('interp create'), '::interp*', 4],
  [
    'a variable of a child interpreter',
    `interp create kid\nkid eval {${each(`lappend history ${TEXT}`)}}`,
    '::kid eval ::history',
  ],
  [
    'state arrays that are never cleaned up',
    `namespace eval web {}\n${each(`array set web::$n [list body ${TEXT}]`)}`,
    '::web::*',
  ],
  ['a variable for each request', each('set done_$n 1'), '::done_*'],
  ['a namespace for each request', each(`namespace eval request$n [list variable body ${TEXT}]`), '::request*'],
  ['a procedure for each callback', each(`proc callback$n {} "return ${TEXT}"; callback$n`), '::callback*'],
  ['an alias for each closure', each(`interp alias {} closure$n {} list ${TEXT}`), '::closure*'],
  [
    'traces that are added again and again',
    each(`trace add variable config write [list note ${TEXT}]`),
    '[trace info variable ::config]',
  ],
  [
    'a result that never ends',
    `proc build {} {lmap n [lrepeat 50000 1] {string repeat $n 300}}\nbuild`,
    '(temporaries)',
  ],
];

export const TCLLIB_LEAKS: Leak[] = [
  [
    'a queue that is never read',
    `package require struct::queue\nstruct::queue q\n${each(`q put ${TEXT}`)}`,
    '[info object namespace ::q]::qadd',
  ],
  [
    'instances of a snit type',
    `package require snit\nsnit::type dog {variable bones; constructor n {set bones ${TEXT}}}\n${each('dog %AUTO% $n')}`,
    '::dog::Snit_inst*',
  ],
  [
    'a list of parsed documents',
    `package require json\n${each(`lappend documents [json::json2dict "\\[$n, \\"${TEXT}\\"\\]"]`)}`,
    '::documents',
  ],
];
