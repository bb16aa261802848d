// What the toolchain must be told to build an interpreter.
import type { Compiler } from './compile.ts';
import type { Progress } from './progress.ts';

/** One release of another project's source, and where it can be had. */
export interface Pin {
  /** With its version. */
  title: string;
  /** The environment variable that may name a copy on this machine. */
  variable: string;
  upstream: { url: string; sha256: string };
  /** `sha256` is given where Debian has repacked the tarball. */
  debian: { sourcePackage: string; suite: string; sha256?: string };
}

export interface Tools {
  compiler: Compiler;
  progress: Progress;
}

export interface Recipe<Part extends string = string> {
  /** Starts the names of its notes in `dist/assets`, and its lines of progress. */
  id: string;
  title: string;
  pins: readonly Pin[];
  /** The file name in `dist/assets` of each thing that is built. */
  assets: Readonly<Record<Part, string>>;
  /** Our own files and folders that it is made from, beside the toolchain. */
  inputs: readonly string[];
  /** `tarballs` are in the order of `pins`. */
  assemble(tarballs: readonly Buffer[], tools: Tools): Promise<Record<Part, Uint8Array>>;
}
