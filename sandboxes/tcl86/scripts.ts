// The request's files as scripts: their text, however they were saved, and their lines. glue/scripts.c calls in.
import { isUtf8 } from 'node:buffer';
import { readAll } from '../files/contents.ts';
import type { Entry } from '../files/entry.ts';
import { isErrno } from '../files/errno.ts';
import type { Job } from '../runtime/job.ts';
import type { FileCalls } from './file-calls.ts';
import type { Host } from './host.ts';
import type { Locations } from './position.ts';
import { asSourced, upToEndOfFile } from './text.ts';

/** Whatever follows a Ctrl-Z is data, and says nothing of the encoding. UTF-16 and UTF-32 have a zero byte early on. */
function isPlainUtf8(bytes: Uint8Array): boolean {
  return !bytes.subarray(0, 2).includes(0) && isUtf8(upToEndOfFile(bytes));
}

/** A script as Tcl is to read it, however it was saved. */
export function scriptText(job: Job, name: string, source: string | Uint8Array): Uint8Array {
  const script = typeof source !== 'string' && isPlainUtf8(source) ? upToEndOfFile(source) : source;
  return asSourced(job.decode(name, script, 'windows-1252'));
}

export class Scripts {
  private readonly host: Host;
  private readonly files: FileCalls;
  private readonly locations: Locations;

  constructor(host: Host, files: FileCalls, locations: Locations) {
    this.host = host;
    this.files = files;
    this.locations = locations;
  }

  imports(): WebAssembly.ModuleImports {
    const ofGivenFile = (act: (job: Job, entry: Entry, name: string) => number) => (at: number, length: number) => {
      const job = this.host.runningJob;
      const entry = this.files.find(at, length);
      return job === null || isErrno(entry) || entry.givenAs === null ? -1 : act(job, entry, entry.givenAs);
    };
    return {
      script_origin: ofGivenFile((_, { contents }, name) => this.locations.originOf(name, contents?.size ?? 0)),
      script_remember: (at: number, length: number): void => this.locations.rememberScript(this.host.text(at, length)),
      script_earlier_origin: (at: number, length: number): number =>
        this.locations.earlierOrigin(this.host.text(at, length)),
      script_offer_decoded: ofGivenFile((job, { contents }, name) => {
        if (contents === null) return -1;
        job.charge(contents.size >>> 4);
        const bytes = readAll(contents);
        if (isPlainUtf8(bytes)) return -1;
        job.charge(4 * bytes.length);
        return this.host.offer(scriptText(job, name, bytes));
      }),
    };
  }
}
