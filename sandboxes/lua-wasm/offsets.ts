// Where things lie in the module's memory and in Lua's structures. The C compiler has the numbers: see glue/offsets.c.
import type { Layout } from '../allocator/layout.ts';
import { readCText } from '../wasm/bytes.ts';

const MAX_NAME_BYTES = 32;

/** Those that both Luas have. Each adds its own. */
export class Offsets {
  /** The address of a pointer to the innermost protected call, or to 0. */
  running = 0;
  /** The address of the program counter at which the script's main chunk made a tail call, or of 0. */
  firstTailCall = 0;
  callOuter = 0;
  callThread = 0;
  threadFrame = 0;
  frameFunction = 0;
  frameSavedPc = 0;
  valuePointer = 0;
  valueTag = 0;
  closurePrototype = 0;
  prototypeCode = 0;
  prototypeCodeLength = 0;
  prototypeChildren = 0;
  prototypeChildCount = 0;
  prototypeLineDefined = 0;
  prototypeSource = 0;
  opcodeMask = 0;
  closureOpcode = 0;
  closureIndexShift = 0;
  stringText = 0;
  /** The address of a `GzResizing`. */
  resizing = 0;
  resizingTable = 0;
  resizingOther = 0;
  /** Of a value's tag: its type without the variant. */
  typeMask = 0;
  stringValueTag = 0;
  tableTag = 0;
  userdataTag = 0;
  threadTag = 0;
  valueBytes = 0;
  slotBytes = 0;
  tableArray = 0;
  tableNodes = 0;
  tableMetatable = 0;
  nodeBytes = 0;
  nodeKeyTag = 0;
  nodeKey = 0;
  closureUpvalues = 0;
  cClosureUpvalues = 0;
  upvalueSlot = 0;
  upvalueNextOpen = 0;
  userdataMetatable = 0;
  prototypeConstants = 0;
  prototypeUpvalues = 0;
  prototypeLocals = 0;
  prototypeLocalCount = 0;
  upvalueInfoBytes = 0;
  upvalueInfoName = 0;
  localBytes = 0;
  localName = 0;
  localStart = 0;
  localEnd = 0;
  /** A thread lies this far into its block. */
  threadInBlock = 0;
  threadGlobal = 0;
  threadStack = 0;
  threadTop = 0;
  threadOpenUpvalues = 0;
  frameTop = 0;
  globalStrings = 0;
  globalRegistry = 0;
  globalModeName = 0;
  globalMetatables = 0;
  typeCount = 0;
  /** Where a string waits on its way in, and where the length of one on its way out is put. */
  scratch = 0;
  scratchBytes = 0;
  scratchLength = 0;
  /** `struct tm` */
  second = 0;
  minute = 0;
  hour = 0;
  day = 0;
  month = 0;
  year = 0;
  weekDay = 0;
  yearDay = 0;
}

/** From the module's list of names and values. It must have exactly the names that `into` has. */
export function readOffsets(layout: Layout, list: number, into: Offsets): void {
  const found = new Map<string, number>();
  for (let at = list >> 2; layout.words[at] !== 0; at += 2) {
    found.set(readCText(layout, layout.words[at] as number, MAX_NAME_BYTES), layout.words[at + 1] as number);
  }
  if (String([...found.keys()].sort()) !== String(Object.keys(into).sort())) {
    throw new Error('The Lua module is from another build');
  }
  Object.assign(into, Object.fromEntries(found));
}
