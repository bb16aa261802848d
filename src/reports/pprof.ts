// A dump, a diff or a profile as a gzipped pprof file.
//
// Protobuf messages merge when they are joined, so the profile is written as a row of small ones and never built whole.
import { pipeline } from 'node:stream';
import { createGzip } from 'node:zlib';
import type { FunctionInput, LocationInput, ProfileInput, SampleInput, ValueTypeInput } from 'pprof-format';
import { emptyTableToken, Profile, StringTable } from 'pprof-format';
import type { Frame, SourceLine } from '../../sandboxes/allocator/types.ts';
import { politeStream } from '../support/streams.ts';
import type { Rendering } from './report.ts';

const FRAMES_PER_PART = 2000;

export interface PprofSample {
  /** Innermost first. */
  stack: readonly Frame[];
  /** One for each of the file's sample types. */
  values: number[];
  kind?: string;
}

type ValueType = [type: string, unit: string];

const CONTENTS = {
  heap: {
    sampleTypes: [
      ['inuse_objects', 'count'],
      ['inuse_space', 'bytes'],
    ],
    shown: 'inuse_space',
    period: ['space', 'bytes'],
  },
  profile: {
    sampleTypes: [
      ['steps', 'count'],
      ['alloc_objects', 'count'],
      ['alloc_space', 'bytes'],
    ],
    shown: 'steps',
    period: ['steps', 'count'],
  },
} satisfies Record<string, { sampleTypes: ValueType[]; shown: string; period: ValueType }>;

type Contents = keyof typeof CONTENTS;

/** Without call stacks, each line stands as a function of its own, so that `pprof -top` ranks the lines. */
export const lineFrame = ({ file, line }: SourceLine): Frame => ({ function: `${file}:${line}`, file, line });

class ProfileWriter {
  readonly #strings = new StringTable();
  readonly #functionIds = new Map<string, number>();
  readonly #locationIds = new Map<string, number>();
  #samples: SampleInput[] = [];
  #locations: LocationInput[] = [];
  #functions: FunctionInput[] = [];

  add({ stack, values, kind }: PprofSample): void {
    const locationId = stack.map((frame) => this.#locationOf(frame));
    const label = kind === undefined ? [] : [{ key: this.#strings.dedup('kind'), str: this.#strings.dedup(kind) }];
    this.#samples.push({ locationId, value: values, label });
  }

  /** What was added since the last part. */
  part(more: ProfileInput = { stringTable: new StringTable(emptyTableToken) }): Uint8Array {
    const part = new Profile({ sample: this.#samples, location: this.#locations, function: this.#functions, ...more });
    this.#samples = [];
    this.#locations = [];
    this.#functions = [];
    return part.encode();
  }

  lastPart(contents: Contents): Uint8Array {
    const { sampleTypes, shown, period } = CONTENTS[contents];
    const text = (value: string): number => this.#strings.dedup(value);
    const valueType = ([type, unit]: ValueType): ValueTypeInput => ({ type: text(type), unit: text(unit) });
    return this.part({
      sampleType: sampleTypes.map(valueType),
      defaultSampleType: text(shown),
      periodType: valueType(period),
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

function* partsOf(contents: Contents, samples: Iterable<PprofSample>): Generator<Uint8Array> {
  const writer = new ProfileWriter();
  let frames = 0;
  for (const sample of samples) {
    writer.add(sample);
    frames += sample.stack.length + 1;
    if (frames < FRAMES_PER_PART) continue;
    frames = 0;
    yield writer.part();
  }
  yield writer.lastPart(contents);
}

/** `name` is the file's, less its extension. */
export function renderPprof(name: string, contents: Contents, samples: Iterable<PprofSample>): Rendering {
  return {
    headers: { 'content-disposition': `attachment; filename="${name}.pb.gz"` },
    // A failure destroys the gzip stream too, and reaches the response from there.
    body: pipeline(politeStream(partsOf(contents, samples)), createGzip(), () => {}),
  };
}
