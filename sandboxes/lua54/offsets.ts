// What only Lua 5.4's structures have. glue/offsets.h has the numbers.
import { Offsets } from '../lua-wasm/offsets.ts';

export class Lua54Offsets extends Offsets {
  threadFirstFrame = 0;
  framePrevious = 0;
  frameNext = 0;
  frameStatus = 0;
  frameIsC = 0;
  frameIsTailCall = 0;
  luaClosureTag = 0;
  prototypeLineDeltas = 0;
  /** An anchor is an instruction whose line is given whole. There is one at least every `anchorSpacing`. */
  prototypeAnchors = 0;
  prototypeAnchorCount = 0;
  anchorPc = 0;
  anchorLine = 0;
  anchorBytes = 0;
  anchorSpacing = 0;
  objectTag = 0;
  shortStringTag = 0;
  stringShortLength = 0;
  stringLongLength = 0;
  objectNext = 0;
  /** Of a value's tag: whether it is an object. */
  objectBit = 0;
  cClosureTag = 0;
  integerTag = 0;
  userdataValueCount = 0;
  userdataValues = 0;
  userdataValueBytes = 0;
  plainUserdataContents = 0;
  frameExtraArguments = 0;
  globalFixed = 0;
  registryGlobals = 0;
}
