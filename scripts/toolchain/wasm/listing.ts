// A WebAssembly module as lines of text, one instruction to a line, which makes inserting code a splice. Binaryen
// reads the binary, and parses, checks and optimizes the result.
import binaryen from 'binaryen';

const { Features } = binaryen;
/** What Node 20 runs. */
const FEATURES =
  Features.MutableGlobals |
  Features.NontrappingFPToInt |
  Features.SignExt |
  Features.BulkMemory |
  Features.BulkMemoryOpt |
  Features.Multivalue |
  Features.ReferenceTypes |
  Features.SIMD128;

export const UNLIKELY = '(@metadata.code.branch_hint "\\00")';

export interface Func {
  /** With its `$`. */
  name: string;
  /** The `(func …` line, without its closing parenthesis. */
  header: string;
  locals: string[];
  body: string[];
}

export class Listing {
  /** Types, imports, globals, the memory, data, tables and exports. */
  readonly fields: string[] = [];
  readonly functions: Func[] = [];

  constructor(binary: Uint8Array) {
    const module = binaryen.readBinary(binary);
    module.setFeatures(FEATURES);
    this.add(module.emitStackIR());
    module.dispose();
  }

  /** Adds the fields of a module in text. Each is on one line, but a function, which a lone `)` ends. */
  add(text: string): void {
    let current: Func | null = null;
    for (const raw of text.split('\n')) {
      const line = raw.trim();
      if (line === '' || line.startsWith(';;') || line.startsWith('(module')) continue;
      if (line === ')') {
        current = null;
      } else if (current !== null) {
        (line.startsWith('(local ') ? current.locals : current.body).push(line);
      } else if (line.startsWith('(func ')) {
        current = { name: line.split(' ')[1] ?? '', header: line, locals: [], body: [] };
        this.functions.push(current);
      } else {
        this.fields.push(line);
      }
    }
  }

  /** The first group of the first field that matches. A build that cannot find what it edits must fail. */
  field(pattern: RegExp): string {
    for (const field of this.fields) {
      const found = pattern.exec(field)?.[1];
      if (found !== undefined) return found;
    }
    throw new Error(`The module has no field that matches ${pattern}`);
  }

  func(name: string): Func {
    const found = this.functions.find((func) => func.name === name);
    if (found === undefined) throw new Error(`The module has no function ${name}`);
    return found;
  }

  /** `passes` are binaryen's. */
  toBinary(passes: readonly string[] = []): Uint8Array {
    const imports = this.fields.filter((field) => field.startsWith('(import '));
    const others = this.fields.filter((field) => !field.startsWith('(import '));
    const functions = this.functions.map(
      ({ header, locals, body }) => `${header}\n${locals.join('\n')}\n${body.join('\n')}\n)`,
    );
    const module = binaryen.parseText(`(module\n${[...imports, ...others, ...functions].join('\n')}\n)`);
    try {
      module.setFeatures(FEATURES);
      if (!module.validate()) throw new Error('The edited module is not valid');
      binaryen.setOptimizeLevel(2);
      binaryen.setShrinkLevel(0);
      module.runPasses([...passes]);
      return module.emitBinary();
    } finally {
      module.dispose();
    }
  }
}
