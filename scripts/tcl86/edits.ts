// Every change that the build makes to Tcl's source. Each is named, and must match exactly as often as it says.
// They only call out: the logic is in sandboxes/tcl86/glue, behind hooks.h.
import type { Edit } from '../toolchain/edits.ts';

/** prefix.h widens `long`. These are the places that its macro cannot reach, or must not. */
const INTEGERS: Edit[] = [
  {
    name: 'keep wide integers in long',
    file: 'generic/tcl.h',
    find: '#if defined(__GNUC__) && !defined(_WIN32) && !defined(__LP64__)',
    replace: '#if 0',
  },
  {
    name: 'keep objects at 24 bytes',
    file: 'generic/tcl.h',
    find: 'unsigned long value;',
    replace: 'size_t value;',
  },
  {
    name: 'keep the bignum word at 64 bits',
    file: 'generic/tclTomMath.h',
    find: /unsigned long long(?= +private_mp_word)/g,
    replace: 'uint64_t',
  },
  { name: 'shift 64-bit ones', file: 'generic/tclExecute.c', find: /\b1U?L(?= ?<<)/g, replace: '$&L', count: 3 },
  { name: 'print 64-bit checksums', file: 'generic/tclZlib.c', find: '"%lu"', replace: '"%llu"', count: 2 },
  {
    // WebAssembly checks the type of an indirect call, and Tcl casts its comparisons to that of memcmp.
    name: 'compare strings through one function type',
    file: 'generic/tclCmdMZ.c',
    find: 'memCmpFn = memcmp;',
    replace: 'memCmpFn = GzCompareBytes;',
    count: 4,
  },
  {
    name: 'declare that function type',
    file: 'generic/tclInt.h',
    find: 'typedef int (*memCmpFn_t)(const void*, const void*, size_t);',
    replace: 'typedef __typeof__(GzCompareBytes) *memCmpFn_t;',
  },
];

const spareRoom = (file: string, find: RegExp, count: number): Edit => ({
  name: 'let a request for spare room be refused',
  file,
  find,
  replace: 'GZ_SPARE_ROOM($&)',
  count,
});

const tooLarge = (file: string, count: number): Edit => ({
  name: 'end the job for a value too large to exist',
  file,
  find: 'Tcl_SetErrorCode(interp, "TCL", "MEMORY", NULL)',
  replace: 'GzTooLarge()',
  count,
});

const MEMORY: Edit[] = [
  {
    name: 'allocate from the host',
    file: 'generic/tcl.h',
    find: /Tcl_(?:Attempt)?Alloc\(\(unsigned\)\(x\)\)/g,
    replace: 'GzAllocate(x, GZ_KIND)',
    count: 2,
  },
  {
    name: 'resize in the host',
    file: 'generic/tcl.h',
    find: /Tcl_(?:Attempt)?Realloc\(\(char \*\)\(x\), \(unsigned\)\(y\)\)/g,
    replace: 'GzResize((char *)(x), y, GZ_KIND)',
    count: 2,
  },
  { name: 'free in the host', file: 'generic/tcl.h', find: 'Tcl_Free((char *)(x))', replace: 'GzFree((char *)(x))' },
  {
    name: 'name objects in dumps',
    file: 'generic/tclInt.h',
    find: '(Tcl_Obj *) ckalloc(sizeof(Tcl_Obj))',
    replace: 'GzAllocate(sizeof(Tcl_Obj), GZ_KIND_OBJECT)',
  },
  {
    name: 'name strings in dumps',
    file: 'generic/tclInt.h',
    find: 'ckalloc((unsigned int)(len) + 1U)',
    replace: 'GzAllocate((len) + 1U, GZ_KIND_STRING)',
  },
  {
    name: 'name the evaluation stack in dumps',
    file: 'generic/tclExecute.c',
    find: /ckalloc\((newBytes|sizeof\(ExecEnv\)|TclOffset\(ExecStack[^;]+)\);/g,
    replace: 'GzAllocate($1, GZ_KIND_STACK);',
    count: 3,
  },
  {
    name: 'take callbacks from their pool',
    file: 'generic/tclInt.h',
    find: 'TclSmallAllocEx(interp, sizeof(NRE_callback), (ptr))',
    replace: 'GZ_NEW_CALLBACK(ptr)',
  },
  {
    name: 'return callbacks to their pool',
    file: 'generic/tclInt.h',
    find: 'TclSmallFreeEx((interp), (ptr))',
    replace: 'GZ_FREE_CALLBACK(ptr)',
  },
  {
    // PURIFY would make a block of every frame.
    name: 'grow the evaluation stack as tclsh does',
    file: 'generic/tclExecute.c',
    find: '#include "tclCompile.h"',
    replace: '$&\n#undef PURIFY',
  },
  spareRoom('generic/tclStringObj.c', /attemptckrealloc\(objPtr->bytes, attempt \+ 1U\)/g, 2),
  spareRoom(
    'generic/tclStringObj.c',
    /stringAttemptRealloc\(stringPtr, attempt\)|stringAttemptAlloc\(copyMaxChars\)/g,
    3,
  ),
  spareRoom('generic/tclBinary.c', /attemptckrealloc\(byteArrayPtr, BYTEARRAY_SIZE\(attempt\)\)/g, 2),
  spareRoom('generic/tclListObj.c', /(?<!attempt = numRequired;\s+newPtr = )attemptckrealloc\(listRepPtr, .*\)/g, 4),
  spareRoom('generic/tclListObj.c', /AttemptNewList\(NULL, .*\)/g, 5),
  tooLarge('generic/tclCmdIL.c', 2),
  tooLarge('generic/tclCmdMZ.c', 2),
  tooLarge('generic/tclListObj.c', 2),
];

const LINES: Edit[] = [
  {
    name: 'give bytecode a table of locations',
    file: 'generic/tclCompile.h',
    find: '} ByteCode;',
    replace: 'uint32_t *gzLocations;\n$&',
  },
  {
    name: 'make room for the table',
    file: 'generic/tclCompile.c',
    find: /p = ckalloc\(structureSize\);\s+codePtr = \(ByteCode \*\) p;/g,
    replace: `int gzOrigin = GzCodeOrigin(envPtr);
      p = ckalloc(gzOrigin < 0 ? structureSize : TCL_ALIGN(structureSize) + 4 * codeBytes);
      codePtr = (ByteCode *) p;
      codePtr->gzLocations = gzOrigin < 0 ? NULL : (uint32_t *) (p + TCL_ALIGN(structureSize));
      GzFillLocations(codePtr->gzLocations, envPtr, gzOrigin);`,
  },
  {
    // Tcl compiles a script that calls no command a second time, and by then has forgotten that it is a file.
    name: 'remember that a script is a file',
    file: 'generic/tclCompile.c',
    find: 'Proc *procPtr = iPtr->compiledProcPtr;',
    replace: '$& int gzIsFile = iPtr->evalFlags & TCL_EVAL_FILE;',
  },
  {
    name: 'and say so again',
    file: 'generic/tclCompile.c',
    find: 'iPtr->compiledProcPtr = procPtr;',
    replace: '$& iPtr->evalFlags |= gzIsFile;',
  },
  {
    name: 'remember where bytecode was entered from',
    file: 'generic/tclExecute.c',
    find: 'CmdFrame cmdFrame;',
    replace: 'uint32_t gzInherited; $&',
  },
  {
    name: 'enter bytecode',
    file: 'generic/tclExecute.c',
    find: 'TD->auxObjList  = NULL;',
    replace: '$& TD->gzInherited = GzLocation();',
  },
  {
    name: 'resume bytecode',
    file: 'generic/tclExecute.c',
    find: 'TEBC_DATA_DIG();',
    replace:
      '$& GzRunBytecode(codePtr->gzLocations, codePtr->codeStart, pc ? pc - 1 : codePtr->codeStart, TD->gzInherited);',
  },
  {
    name: 'publish each instruction',
    file: 'generic/tclExecute.c',
    find: /TCL_DTRACE_INST_NEXT\(\);(?=\s+if \(inst == INST_LOAD_SCALAR1)/g,
    replace: 'gz.position.pc = (uintptr_t) pc;',
  },
  {
    name: 'suspend bytecode',
    file: 'generic/tclExecute.c',
    find: 'TclNRAddCallback(interp, TEBCresume,\t\t\\',
    replace: 'GzStayAt(GzLocation()); $&',
  },
  {
    name: 'leave bytecode',
    file: 'generic/tclExecute.c',
    find: /iPtr->cmdFramePtr = bcFramePtr->nextPtr;(?=\s+if \(codePtr->refCount--)/g,
    replace: '$& GzStayAt(TD->gzInherited);',
  },
  {
    // Being volatile, the copy also takes C stack, by whose depth a coroutine tells whether it may yield.
    name: 'keep the position across a nested evaluation',
    file: 'generic/tclBasic.c',
    find: /(while \(TOP_CB\(interp\) != rootPtr\) \{[^}]+\})(\s+return result;)/g,
    replace: 'volatile GzPosition gzOuter = gz.position; $1 gz.position = gzOuter; $2',
  },
  {
    name: 'enter a script that is not compiled',
    file: 'generic/tclBasic.c',
    find: 'const unsigned int minObjs = 20;',
    replace: '$& GzPosition gzOuter = gz.position; int gzOrigin = -1;',
  },
  {
    name: 'find its file',
    file: 'generic/tclBasic.c',
    find: 'eeFramePtr->data.eval.path = norm;',
    replace: '$& gzOrigin = GzFileOrigin(norm);',
  },
  {
    name: 'publish each of its commands',
    file: 'generic/tclBasic.c',
    find: 'gotParse = 1;',
    replace: '$& if (gzOrigin >= 0 && parsePtr->numWords > 0) GzStayAt(gzOrigin + line);',
  },
  {
    name: 'leave it',
    file: 'generic/tclBasic.c',
    find: 'TclStackFree(interp, linesStack);',
    replace: 'gz.position = gzOuter; $&',
  },
  {
    name: 'note where it fails to parse',
    file: 'generic/tclBasic.c',
    find: 'goto posterror;',
    replace: 'GzNoteParseError(interp, line, p, parsePtr->commandStart, gzOrigin); $&',
  },
  {
    name: 'note where it fails',
    file: 'generic/tclBasic.c',
    find: /if \(\(code == TCL_ERROR\) && !\(iPtr->flags & ERR_ALREADY_LOGGED\)\) \{(?=\s+commandLength)/g,
    replace: 'if (code == TCL_ERROR) GzNoteError(interp); $&',
  },
  {
    name: 'note where bytecode fails',
    file: 'generic/tclExecute.c',
    find: 'if ((result == TCL_ERROR) && !(iPtr->flags & ERR_ALREADY_LOGGED)) {',
    replace: 'if (result == TCL_ERROR) GzNoteError(interp); $&',
  },
];

const CALLS: Edit[] = [
  { name: 'give frames a link', file: 'generic/tclInt.h', find: '} CallFrame;', replace: 'GzCall gzCall;\n$&' },
  { name: 'and their public twin', file: 'generic/tcl.h', find: '} Tcl_CallFrame;', replace: 'GzCall gzCall;\n$&' },
  {
    name: 'link a call',
    file: 'generic/tclNamesp.c',
    find: 'framePtr->tailcallPtr = NULL;',
    replace:
      '$& if (isProcCallFrame & FRAME_IS_PROC) GzLinkCall(&framePtr->gzCall, framePtr), gz.call = &framePtr->gzCall;',
  },
  {
    name: 'unlink a call',
    file: 'generic/tclNamesp.c',
    find: 'iPtr->framePtr = framePtr->callerPtr;',
    replace: '$& if (gz.call == &framePtr->gzCall) gz.call = gz.call->caller;',
  },
  { name: 'give contexts a stack', file: 'generic/tclInt.h', find: '} CorContext;', replace: 'GzCall *gzCall;\n$&' },
  { name: 'give coroutines a link', file: 'generic/tclInt.h', find: '} CoroutineData;', replace: 'GzCall gzJoin;\n$&' },
  {
    name: 'save the stack of a context',
    file: 'generic/tclBasic.c',
    find: '(context).framePtr = iPtr->framePtr;',
    replace: '$& (context).gzCall = gz.call;',
  },
  {
    name: 'restore the stack of a context',
    file: 'generic/tclBasic.c',
    find: 'iPtr->framePtr = (context).framePtr;',
    replace: '$& gz.call = (context).gzCall;',
  },
  {
    name: 'start the stack of a coroutine',
    file: 'generic/tclBasic.c',
    find: 'corPtr->running.cmdFramePtr = NULL;',
    replace: '$& corPtr->running.gzCall = &corPtr->gzJoin;',
  },
  {
    name: 'join a coroutine to its resumer',
    file: 'generic/tclBasic.c',
    find: 'SAVE_CONTEXT(corPtr->caller);',
    replace: '$& GzLinkCall(&corPtr->gzJoin, NULL);',
    count: 2,
  },
];

const SPEED: Edit[] = [
  {
    // A loop with several entries costs WebAssembly a second jump table on every instruction. So the engine is entered
    // at the top of its loop, and leaves from the check that is made there once in 64 instructions, and on the first.
    name: 'enter the bytecode loop at one place',
    file: 'generic/tclExecute.c',
    find: /if \(!pc\) \{(?=\s+\/\* bytecode is starting from scratch)/g,
    replace: 'instructionCount = -64; goto cleanup0; gzEnter: instructionCount = 0; $&',
  },
  {
    // Tcl tests for four common instructions before its switch, and loops back over them. Each of those loops costs
    // V8 a check of its stack and a shuffle of its variables, on every instruction.
    name: 'choose every instruction in one switch',
    file: 'generic/tclExecute.c',
    find: /if \(inst == INST_LOAD_SCALAR1\) \{[^}]+\} else if \(inst == INST_PUSH1\)([\s\S]+?)else if \(inst == INST_START_CMD\)([\s\S]+?)else if \(inst == INST_NOP\)[\s\S]+?switch \(inst\) \{/g,
    replace: 'switch (inst) { case INST_NOP: pc++; goto cleanup0; case INST_PUSH1: $1 case INST_START_CMD: $2',
  },
  {
    name: 'and loop back to one place',
    file: 'generic/tclExecute.c',
    find: 'goto peepholeStart;',
    replace: 'goto cleanup0;',
    count: 2,
  },
  {
    name: 'meter the bytecode loop',
    file: 'generic/tclExecute.c',
    find: 'if ((instructionCount++ & ASYNC_CHECK_COUNT_MASK) == 0) {',
    replace: `if (__builtin_expect((instructionCount++ & ASYNC_CHECK_COUNT_MASK) == 0, 0)) {
      if (GzOpaque(instructionCount) < 0) goto gzEnter;
      if (instructionCount > 1) { GzSpend(64); instructionCount = 1; }`,
  },
  {
    // A call costs V8 every register, and each comparison made two.
    name: 'do not ask whether a number is empty',
    file: 'generic/tclExecute.c',
    find: /TclCheckEmptyString\((\w+)\) > 0/g,
    replace: '($1->typePtr != &tclIntType && $1->typePtr != &tclDoubleType && $&)',
    count: 2,
  },
  {
    // Every object that is freed is looked up in the table of those with continuation lines, which few have.
    name: 'note which objects may have continuation lines',
    file: 'generic/tclObj.c',
    find: 'Tcl_CreateHashEntry(tsdPtr->lineCLPtr, objPtr, &newEntry);',
    replace: '$& GZ_MAY_CONTINUE(objPtr) = 1;',
  },
  {
    name: 'look up only those',
    file: 'generic/tclObj.c',
    find: /\{(?=\s+ThreadSpecificData \*tsdPtr = TCL_TSD_INIT\(&dataKey\);\s+Tcl_HashEntry \*hPtr;\s+if \(tsdPtr->lineCLPtr\))/g,
    replace: 'if (GZ_MAY_CONTINUE(objPtr)) {',
    count: 2,
  },
  {
    name: 'give up on a costly pattern that is compiled ahead',
    file: 'generic/regc_nfa.c',
    find: 'nfa->v->spaceused >= REG_MAX_COMPILE_SPACE',
    replace: '$& || GzGivesUpPattern()',
    count: 2,
  },
];

const SANDBOX: Edit[] = [
  {
    name: 'give child interpreters the memory command',
    file: 'generic/tclInterp.c',
    find: 'Tcl_InitMemory(childInterp)',
    replace: '(Tcl_InitMemory)(childInterp)',
  },
  {
    name: "seed rand() from the job's seed",
    file: 'generic/tclBasic.c',
    find: 'TclpGetClicks() + PTR2UINT(Tcl_GetCurrentThread())*4093U',
    replace: 'GzNextSeed()',
  },
  {
    name: 'visit every interpreter of an image',
    file: 'generic/tclInterp.c',
    find: '} InterpInfo;',
    replace: `$&
      void GzForEachInterp(Tcl_Interp *interp, void (*visit)(Tcl_Interp *)) {
        Tcl_HashTable *children = &((InterpInfo *) ((Interp *) interp)->interpInfo)->parent.childTable;
        Tcl_HashSearch search;
        visit(interp);
        for (Tcl_HashEntry *at = Tcl_FirstHashEntry(children, &search); at; at = Tcl_NextHashEntry(&search)) {
          GzForEachInterp(((Child *) Tcl_GetHashValue(at))->childInterp, visit);
        }
      }`,
  },
  {
    name: "drop what was read ahead of the last job's input",
    file: 'generic/tclIO.c',
    find: /int\s+Tcl_InputBlocked\(/g,
    replace: `void GzForgetInput(Tcl_Channel channel) {
        ChannelState *statePtr = ((Channel *) channel)->state;
        DiscardInputQueued(statePtr, 1);
        ResetFlag(statePtr, CHANNEL_EOF | CHANNEL_STICKY_EOF | CHANNEL_BLOCKED | CHANNEL_NEED_MORE_DATA | INPUT_SAW_CR);
        statePtr->inputEncodingFlags = TCL_ENCODING_START;
      }
      $&`,
  },
  {
    name: 'exit the job',
    file: 'generic/tclCmdAH.c',
    find: 'Tcl_Exit(value);',
    replace: 'return GzExit(interp, value);',
  },
  {
    // A stopped job keeps its output so far, and nothing runs after a stop to flush a buffer.
    name: 'write through on the standard channels',
    file: 'generic/tclIO.c',
    find: '((flushed < total) && GotFlag(statePtr, CHANNEL_UNBUFFERED))',
    replace: '$& || chanPtr->typePtr == &gzStandardChannel',
  },
  {
    name: 'decode a sourced file, and note whose lines it has',
    file: 'generic/tclIOUtil.c',
    find: 'oldScriptFile = iPtr->scriptFile;',
    replace: 'GzPrepareScript(pathPtr, encodingName, objPtr); $&',
    count: 2,
  },
  {
    name: 'say why a file cannot be had',
    file: 'generic/tclIOUtil.c',
    find: /(?<="POSIX", id, msg, NULL\);\s+\}\s+return )msg/g,
    replace: 'GzExplainErrno(msg)',
  },
  {
    name: 'but not of a path that was never looked for',
    file: 'generic/tclIOUtil.c',
    find: 'Tcl_SetErrno(ENOENT)',
    replace: '(gzFilesFailed = 0, $&)',
    count: 18,
  },
];

export const EDITS: readonly Edit[] = [...INTEGERS, ...MEMORY, ...LINES, ...CALLS, ...SPEED, ...SANDBOX];
