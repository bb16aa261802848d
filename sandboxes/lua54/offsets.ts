// Where things lie in the module's memory and in Lua's structures. The C compiler has the numbers: see glue/offsets.c.
import type { Layout } from '../allocator/layout.ts';
import { readCText } from '../wasm/bytes.ts';

const MAX_NAME_BYTES = 32;

export class Offsets {
  /** The address of a pointer to the innermost protected call, or to 0. */
  running = 0;
  /** The address of the program counter at which the script's main chunk made a tail call, or of 0. */
  firstTailCall = 0;
  callOuter = 0;
  callThread = 0;
  threadFrame = 0;
  threadFirstFrame = 0;
  frameFunction = 0;
  framePrevious = 0;
  frameNext = 0;
  frameSavedPc = 0;
  frameStatus = 0;
  frameIsC = 0;
  frameIsTailCall = 0;
  valuePointer = 0;
  valueTag = 0;
  luaClosureTag = 0;
  closurePrototype = 0;
  prototypeCode = 0;
  prototypeCodeLength = 0;
  prototypeChildren = 0;
  prototypeChildCount = 0;
  prototypeLineDefined = 0;
  prototypeLineDeltas = 0;
  /** An anchor is an instruction whose line is given whole. There is one at least every `anchorSpacing`. */
  prototypeAnchors = 0;
  prototypeAnchorCount = 0;
  prototypeSource = 0;
  anchorPc = 0;
  anchorLine = 0;
  anchorBytes = 0;
  anchorSpacing = 0;
  opcodeMask = 0;
  closureOpcode = 0;
  closureIndexShift = 0;
  stringTag = 0;
  shortStringTag = 0;
  stringShortLength = 0;
  stringLongLength = 0;
  stringText = 0;
  /** The address of a `GzResizing`. */
  resizing = 0;
  resizingTable = 0;
  resizingOther = 0;
  /** Of a value's tag: whether it is an object, and its type without the variant. */
  objectBit = 0;
  typeMask = 0;
  tableTag = 0;
  cClosureTag = 0;
  userdataTag = 0;
  threadTag = 0;
  integerTag = 0;
  valueBytes = 0;
  slotBytes = 0;
  objectNext = 0;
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
  userdataValueCount = 0;
  userdataMetatable = 0;
  userdataValues = 0;
  userdataValueBytes = 0;
  plainUserdataContents = 0;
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
  frameExtraArguments = 0;
  globalStrings = 0;
  globalRegistry = 0;
  globalFixed = 0;
  globalModeName = 0;
  globalMetatables = 0;
  typeCount = 0;
  registryGlobals = 0;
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

/** From the module's list of names and values. It must have exactly the names above. */
export function readOffsets(layout: Layout, list: number, into: Offsets): void {
  const found = new Map<string, number>();
  for (let at = list >> 2; layout.words[at] !== 0; at += 2) {
    found.set(readCText(layout, layout.words[at] as number, MAX_NAME_BYTES), layout.words[at + 1] as number);
  }
  if (String([...found.keys()]) !== String(Object.keys(into))) throw new Error('The Lua module is from another build');
  Object.assign(into, Object.fromEntries(found));
}
