// From Tcl's tarball to the files that the service loads.
import { readdir, readFile } from 'node:fs/promises';
import { packagePath } from '../../sandboxes/paths.ts';
import { packLibrary } from '../../sandboxes/tcl86/library.ts';
import type { Cache } from './cache.ts';
import { compile } from './compile.ts';
import { applyEdits, EDITS } from './edits.ts';
import { instrument } from './instrument.ts';
import type { Progress } from './progress.ts';
import { unpack } from './source.ts';
import { LIBRARY_FOLDER } from './units.ts';

export interface Built {
  module: Uint8Array;
  library: Uint8Array;
  licence: Uint8Array;
}

const C_SOURCE = /^((generic|libtommath|compat\/zlib)\/[^/]+\.[ch]|unix\/(tclUnixPort\.h|Makefile\.in))$/;
/** All but the Windows packages, and a version of `http` that nothing has used since Tcl 8.0. */
const LIBRARY = /^library\/(?!dde\/|reg\/|http1\.0\/)/;
/** LibTomMath, the third part, is in the public domain. */
const LICENCES = { Tcl: 'license.terms', zlib: 'compat/zlib/README' };

async function buildModule(tarball: Buffer, compilerVersion: string, cache: Cache, progress: Progress) {
  const sources = await unpack(tarball, C_SOURCE);
  applyEdits(sources, EDITS);
  for (const name of (await readdir(packagePath('sandboxes/tcl86/glue'))).sort()) {
    sources.set(`glue/${name}`, await readFile(packagePath('sandboxes/tcl86/glue', name)));
  }
  const linked = await compile(sources, compilerVersion, cache, progress);
  progress.say('metering');
  return instrument(linked);
}

async function buildLibrary(tarball: Buffer): Promise<Buffer> {
  const files = new Map([['/tcl/prelude.tcl', await readFile(packagePath('sandboxes/tcl86/prelude.tcl'))]]);
  for (const [path, bytes] of await unpack(tarball, LIBRARY)) {
    files.set(path.replace(/^library/, LIBRARY_FOLDER), bytes as Buffer<ArrayBuffer>);
  }
  return packLibrary(files);
}

async function buildLicence(tarball: Buffer): Promise<Buffer> {
  const files = await unpack(tarball, new RegExp(`^(${Object.values(LICENCES).join('|')})$`));
  const parts = Object.entries(LICENCES).map(([name, path]) => {
    const text = files.get(path)?.toString();
    if (text === undefined) throw new Error(`Tcl's source has no ${path}.`);
    return `==== ${name} ====\n\n${text.slice(Math.max(0, text.indexOf('Copyright notice:')))}`;
  });
  const notice = 'tcl86.wasm and tcl86.library are built from Tcl 8.6.13, altered to run in a sandbox.\n';
  return Buffer.from([notice, ...parts].join('\n'));
}

export async function assemble(
  tarball: Buffer,
  compilerVersion: string,
  cache: Cache,
  progress: Progress,
): Promise<Built> {
  const library = await buildLibrary(tarball);
  const licence = await buildLicence(tarball);
  return { module: await buildModule(tarball, compilerVersion, cache, progress), library, licence };
}
