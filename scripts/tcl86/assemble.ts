// From Tcl's tarball to the files that the service loads.
import { readFile } from 'node:fs/promises';
import { packagePath } from '../../sandboxes/paths.ts';
import { packLibrary } from '../../sandboxes/tcl86/library.ts';
import { applyEdits } from '../toolchain/edits.ts';
import { addGlue } from '../toolchain/glue.ts';
import type { Tools } from '../toolchain/recipe.ts';
import { unpack } from '../toolchain/source.ts';
import { instrument } from '../toolchain/wasm/instrument.ts';
import { EDITS } from './edits.ts';
import { addOffsetTables } from './offsets.ts';
import { EMPTY_HEADERS, LIBRARY_FOLDER, listUnits } from './units.ts';

/** What Linux gives tclsh. */
const STACK_BYTES = 8 * 2 ** 20;
const C_SOURCE =
  /^((generic|libtommath|compat\/zlib)\/[^/]+\.[ch]|unix\/(tclUnixPort\.h|tclUnixF(ile|Cmd)\.c|Makefile\.in))$/;
/** All but the Windows packages, and a version of `http` that nothing has used since Tcl 8.0. */
const LIBRARY = /^library\/(?!dde\/|reg\/|http1\.0\/)/;
/** LibTomMath, the third part, is in the public domain. */
const LICENCES = { Tcl: 'license.terms', zlib: 'compat/zlib/README' };

async function buildModule(tarball: Buffer, { compiler, progress }: Tools): Promise<Uint8Array> {
  const files = await unpack(tarball, C_SOURCE);
  applyEdits(files, EDITS);
  await addGlue(files, 'sandboxes/tcl86/glue');
  addOffsetTables(files);
  for (const name of EMPTY_HEADERS) files.set(`empty/${name}`, Buffer.alloc(0));
  const linked = await compiler.link({ files, units: listUnits(files), stackBytes: STACK_BYTES });
  progress.say('metering');
  return instrument(linked, { engines: ['TEBCresume'] });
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
  tools: Tools,
): Promise<Record<'module' | 'library' | 'licence', Uint8Array>> {
  const library = await buildLibrary(tarball);
  const licence = await buildLicence(tarball);
  return { module: await buildModule(tarball, tools), library, licence };
}
