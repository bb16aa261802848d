// One core of the build.
import { workerData } from 'piscina';
import { clang, type Files } from './clang.ts';

export default function run({ args, files }: { args: string[]; files: Files }): Promise<Uint8Array> {
  return clang(args, new Map([...(workerData as Files), ...files]));
}
