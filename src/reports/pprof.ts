// A dump as a gzipped pprof heap profile.
//
// Protobuf messages merge when they are joined, so the profile is written as a row of small ones and never built whole.
import { pipeline, type Readable } from 'node:stream';
import { createGzip } from 'node:zlib';
import type { FunctionInput, LocationInput, ProfileInput, SampleInput } from 'pprof-format';
import { emptyTableToken, Profile, StringTable } from 'pprof-format';
import type { Dump, Frame, StackUsage } from '../../sandboxes/allocator/types.ts';
import { politeStream } from '../support/streams.ts';

const FRAMES_PER_PART = 2000;
const BASELINE: Frame = { function: '(interpreter start-up)', file: '', line: 0 };
const NO_STACK: Frame = { function: '(no stack)', file: '', line: 0 };

/** Without call stacks, each line stands as a function of its own, so that `pprof -top` ranks the lines. */
function* usagesOf(dump: Dump): Generator<StackUsage> {
  if (dump.baseline.packets > 0) yield { ...dump.baseline, kind: 'baseline', stack: [BASELINE] };
  yield* dump.stacks;
  if (dump.stacks.length > 0) return;
  for (const { file, line, ...usage } of dump.sites)
    yield { ...usage, stack: [{ function: `${file}:${line}`, file, line }] };
}

class ProfileWriter {
  readonly #strings = new StringTable();
  readonly #functionIds = new Map<string, number>();
  readonly #locationIds = new Map<string, number>();
  #samples: SampleInput[] = [];
  #locations: LocationInput[] = [];
  #functions: FunctionInput[] = [];

  add({ stack, kind, packets, bytes }: StackUsage): void {
    const locationId = (stack.length > 0 ? stack : [NO_STACK]).map((frame) => this.#locationOf(frame));
    const label = [{ key: this.#strings.dedup('kind'), str: this.#strings.dedup(kind) }];
    this.#samples.push({ locationId, value: [packets, bytes], label });
  }

  /** What was added since the last part. */
  part(more: ProfileInput = { stringTable: new StringTable(emptyTableToken) }): Uint8Array {
    const part = new Profile({ sample: this.#samples, location: this.#locations, function: this.#functions, ...more });
    this.#samples = [];
    this.#locations = [];
    this.#functions = [];
    return part.encode();
  }

  lastPart(): Uint8Array {
    const text = (value: string): number => this.#strings.dedup(value);
    const space = { type: text('inuse_space'), unit: text('bytes') };
    return this.part({
      sampleType: [{ type: text('inuse_objects'), unit: text('count') }, space],
      defaultSampleType: space.type,
      periodType: { type: text('space'), unit: space.unit },
      period: 1,
      stringTable: this.#strings,
    });
  }

  #locationOf(frame: Frame): number {
    const [name, filename] = [this.#strings.dedup(frame.function), this.#strings.dedup(frame.file)];
    const functionId = idOf(this.#functionIds, `${name} ${filename}`, (id) => {
      this.#functions.push({ id, name, filename });
    });
    return idOf(this.#locationIds, `${functionId} ${frame.line}`, (id) => {
      this.#locations.push({ id, line: [{ functionId, line: frame.line }] });
    });
  }
}

function idOf(ids: Map<string, number>, key: string, define: (id: number) => void): number {
  const known = ids.get(key);
  if (known !== undefined) return known;
  ids.set(key, ids.size + 1);
  define(ids.size);
  return ids.size;
}

function* partsOf(dump: Dump): Generator<Uint8Array> {
  const writer = new ProfileWriter();
  let frames = 0;
  for (const usage of usagesOf(dump)) {
    writer.add(usage);
    frames += usage.stack.length + 1;
    if (frames < FRAMES_PER_PART) continue;
    frames = 0;
    yield writer.part();
  }
  yield writer.lastPart();
}

export function streamPprof(dump: Dump): Readable {
  // A failure destroys the gzip stream too, and reaches the response from there.
  return pipeline(politeStream(partsOf(dump)), createGzip(), () => {});
}
