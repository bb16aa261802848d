// What is compiled, and how: the part of Tcl's `configure` and makefile that a sandbox needs.
import { KINDS, type Kind } from '../../sandboxes/tcl86/kinds.ts';
import type { Unit } from '../toolchain/compile.ts';

export const LIBRARY_FOLDER = '/tcl/lib/tcl8.6';

/** The headers that Tcl includes and WASI lacks. The little that is used of them is in glue/posix.h. */
export const EMPTY_HEADERS = ['pwd.h', 'grp.h', 'netdb.h'];

const FEATURES = [
  ...['STATIC_BUILD', 'BUILD_tcl', 'NDEBUG', 'TCL_CFG_OPTIMIZED', 'TCL_CFG_DO64BIT', 'HAVE_ZLIB', 'TCL_TOMMATH'],
  // No pool may hide objects from the allocator.
  ...['PURIFY', 'USE_TCLALLOC=0'],
  // Without fixed cutoffs, multiplication recurses for ever.
  ...['MP_FIXED_CUTOFFS', 'MP_PREC=4'],
  ...['STDC_HEADERS', 'HAVE_UNISTD_H', 'HAVE_STDINT_H', 'HAVE_INTPTR_T', 'HAVE_UINTPTR_T', 'TIME_WITH_SYS_TIME'],
  ...['HAVE_LOCALTIME_R', 'HAVE_MKTIME', 'HAVE_CAST_TO_UNION', 'NO_SYS_WAIT_H', 'NO_UNION_WAIT', 'NO_UNAME'],
  ...['_GNU_SOURCE', '_WASI_EMULATED_SIGNAL', 'TCL_SHLIB_EXT=".so"', 'TCL_CFGVAL_ENCODING="utf-8"'],
  ...['RUNTIME', 'INSTALL'].flatMap((when) =>
    Object.entries({ LIB: '/tcl/lib', BIN: '/tcl/bin', SCR: LIBRARY_FOLDER, INC: '/tcl/include', DOC: '/tcl/man' }).map(
      ([what, path]) => `CFG_${when}_${what}DIR="${path}"`,
    ),
  ),
  ...(['object', 'string', 'stack'] as const).map((kind) => `GZ_KIND_${kind.toUpperCase()}=${KINDS.indexOf(kind)}`),
];

const FLAGS = [
  ...FEATURES.map((feature) => `-D${feature}`),
  ...['.', 'generic', 'unix', 'libtommath', 'compat/zlib', 'empty'].map((folder) => `-I${folder}`),
  ...['-include', 'glue/prefix.h', '-fno-strict-aliasing', '-fwrapv'],
  // Strength reduction trades arithmetic for variables, and V8 has few registers to keep them in.
  ...['-mllvm', '-disable-lsr'],
];

/** Tcl's files by the kind of block they allocate. */
const KIND_OF: Partial<Record<Kind, RegExp>> = {
  string: /^tcl(StringObj|Util|Obj|Result|CmdMZ|Execute)$/,
  list: /^tcl(ListObj|CmdIL)$/,
  dict: /^tclDictObj$/,
  bytearray: /^tclBinary$/,
  bignum: /^(bn_|tclStrToD|tclTomMath)/,
  variable: /^tclVar$/,
  hash: /^tclHash$/,
  bytecode: /^tcl(Comp|Assembly|Literal|Optimize|Parse)/,
  command: /^tcl(Basic|Proc|Ensemble|Interp)$/,
  namespace: /^tclNamesp$/,
  oo: /^tclOO/,
  regexp: /^(reg|tclRegexp)/,
  channel: /^tclIO(?!Util)/,
  encoding: /^tclEncoding$/,
  event: /^tcl(Timer|Notify|Event)$/,
  zlib: /^tclZlib$/,
};

/** Where a script spends no time. Small code builds faster here, and in V8 at every start. */
const COLD =
  /^tcl(Assembly|Async|Clock|Config|Date|Disassemble|Env|Event|FCmd|FileName|History|Interp|IO(Cmd|GT|RChan|RTrans|Util)|Link|Load|OO(DefineCmds|Info)|PathObj|Pkg.*|PosixStr|Trace|Zlib|CompCmds.*)$/;

/** Processes, sockets, threads, C extensions and `main` are left out; the glue has its own allocator. */
const LEFT_OUT = /^tcl(Alloc|Ckalloc|IOSock|Main|Pipe|StubInit|OOStubInit|ThreadAlloc|ThreadJoin)$/;

const ZLIB = ['adler32', 'crc32', 'deflate', 'inffast', 'inflate', 'inftrees', 'trees', 'zutil'];

/** For Tcl's own file commands. The glue replaces the first function and wraps the second. */
const UNIX_FLAGS = [
  'TclpFindExecutable=GzUnusedFindExecutable',
  'TclpObjNormalizePath=GzFollowLinks',
  'HAVE_MKSTEMPS',
  'NO_FSTATFS',
].map((definition) => `-D${definition}`);

function unit(name: string, sources: string[], ...flags: string[]): Unit {
  const kind = Math.max(
    0,
    KINDS.findIndex((each) => KIND_OF[each]?.test(name)),
  );
  const unseen = name === 'glue' ? [] : name === 'unix' ? ['glue/glue.h'] : ['glue/glue.h', 'glue/posix.h'];
  return { sources, unseen, flags: [...FLAGS, `-DGZ_KIND=${kind}`, COLD.test(name) ? '-Os' : '-O2', ...flags] };
}

export function listUnits(files: ReadonlyMap<string, Buffer>): Unit[] {
  const makefile = files.get('unix/Makefile.in')?.toString() ?? '';
  const objects = (variable: string): string[] => {
    const names = new RegExp(`^${variable} =((?:.*\\\\\n)*.*)`, 'm').exec(makefile)?.[1]?.match(/\w+(?=\.o)/g);
    if (!names) throw new Error(`Tcl's makefile has no ${variable}.`);
    return names.filter((name) => !LEFT_OUT.test(name));
  };
  const glue = [...files.keys()].filter((path) => /^glue\/.*\.c$/.test(path));
  return [
    ...[...objects('GENERIC_OBJS'), ...objects('OO_OBJS')].map((name) => unit(name, [`generic/${name}.c`], '-w')),
    unit(
      'bn_',
      objects('TOMMATH_OBJS').map((name) => `libtommath/${name}.c`),
      '-w',
    ),
    ...ZLIB.map((name) => unit(name, [`compat/zlib/${name}.c`], '-w', '-DNO_GZCOMPRESS')),
    unit('unix', ['unix/tclUnixFile.c', 'unix/tclUnixFCmd.c'], '-w', '-Os', '-include', 'glue/posix.h', ...UNIX_FLAGS),
    unit('glue', glue, '-Wall', '-Werror'),
  ];
}
