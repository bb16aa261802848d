// The part of Tcl's own suite that tests the language, channels and files. The rest tests processes, sockets, threads,
// the C interface or other systems.
import { TCL_SOURCE } from '../../tcl86/recipe.ts';
import { pinnedTarball, unpack } from '../../toolchain/source.ts';

const names = (list: string): string[] => list.split(' ');

/** Test files, less `.test`, by area. */
export const AREAS: Record<string, string[]> = {
  lists: names('concat join lindex linsert list listObj llength lmap lrange lrepeat lreplace lsearch lsetComp cmdIL'),
  strings: names('append appendComp split string stringComp subst utf util encoding'),
  dicts: names('dict'),
  expr: names('compExpr compExpr-old expr expr-old get mathop parseExpr'),
  'format, scan, binary, zlib': names('format scan binary zlib'),
  'regular expressions': names('reg regexp regexpComp'),
  'procs and variables': names(
    'apply proc proc-old rename unknown uplevel upvar var set set-old incr incr-old trace info',
  ),
  namespaces: names('namespace namespace-old'),
  'control flow': names('case error eval for for-old foreach if if-old result switch tailcall while while-old cmdMZ'),
  'parser and compiler': names('assemble basic compile execute misc nre obj parse parseOld'),
  TclOO: names('oo ooNext2'),
  coroutines: names('coroutine'),
  clock: names('clock'),
  'events, interpreters, packages': names('timer event interp safe package opt history msgcat'),
  channels: names('io chan chanio ioCmd ioTrans iogt'),
  files: names('fCmd unixFCmd fileName fileSystem fileSystemEncoding cmdAH pwd unixFile'),
  'sourcing, indexes': names('source init tm pkgMkIndex autoMkindex'),
};

/** What those files `source`. */
export const HELPERS = ['tcltests.tcl', 'internals.tcl', 'pkgIndex.tcl'];

/** The files at the top of the suite's folder by name, from the source that the build uses. */
export async function readSuite(): Promise<Map<string, string>> {
  const tarball = await pinnedTarball(TCL_SOURCE);
  const files = await unpack(tarball, /^tests\/[^/]+\.(test|tcl)$/);
  return new Map([...files].map(([path, bytes]) => [path.slice('tests/'.length), bytes.toString()]));
}
