// Where things lie in the module's memory and in Tcl's structures. The C compiler has the numbers: the build adds a
// table of them to each file that is named here, since many of the structures are private to one.
import type { Layout } from '../allocator/layout.ts';

interface Wanted {
  /** Each gives its `size`, and its fields by their last names. */
  structures?: Record<string, readonly string[]>;
  /** Macros, and functions for the pointers to them. */
  constants?: readonly string[];
  /** Of variables, under names of our own. */
  addresses?: Record<string, string>;
}

export const WANTED = {
  'glue/position.c': {
    structures: {
      GzState: ['position.base', 'position.pc', 'call', 'spareRoom'],
      GzCall: ['caller', 'site', 'frame'],
      Tcl_Obj: [
        'refCount',
        'bytes',
        'length',
        'typePtr',
        'internalRep.twoPtrValue.ptr1',
        'internalRep.twoPtrValue.ptr2',
      ],
      Tcl_ObjType: ['name'],
      Tcl_HashTable: ['buckets', 'staticBuckets', 'numBuckets', 'numEntries'],
      Tcl_HashEntry: ['nextPtr', 'tablePtr', 'clientData', 'key'],
      List: ['refCount', 'elemCount', 'elements'],
      Var: ['flags', 'value'],
      VarInHash: ['entry'],
      Namespace: ['fullName', 'childTable', 'cmdTable', 'varTable', 'earlyDeleteProc'],
      Command: ['hPtr', 'nsPtr', 'objProc', 'objClientData', 'deleteProc', 'tracePtr'],
      EnsembleConfig: ['subcommandDict', 'subcmdList', 'unknownHandler', 'parameterList'],
      Proc: ['bodyPtr', 'firstLocalPtr'],
      CompiledLocal: ['nextPtr', 'defValuePtr', 'resolveInfo'],
      ByteCode: ['numLitObjects', 'objArrayPtr', 'numAuxDataItems', 'auxDataArrayPtr', 'localCachePtr'],
      AuxData: [],
      LocalCache: ['numVars', 'varName0'],
      LiteralTable: ['buckets', 'staticBuckets', 'numBuckets'],
      LiteralEntry: ['nextPtr', 'objPtr'],
      CallFrame: [
        ...['isProcCallFrame', 'objc', 'objv', 'callerPtr'],
        ...['varTablePtr', 'numCompiledLocals', 'compiledLocals', 'localCachePtr'],
      ],
      CoroutineData: ['eePtr', 'callerEEPtr', 'caller', 'running', 'stackLevel'],
      CorContext: ['framePtr'],
      ExecEnv: ['execStackPtr', 'callbackPtr', 'corPtr'],
      ExecStack: ['prevPtr', 'nextPtr', 'tosPtr', 'stackWords'],
      NRE_callback: ['data', 'nextPtr'],
      AssocData: ['clientData'],
      Interp: [
        ...['globalNsPtr', 'hiddenCmdTablePtr', 'framePtr', 'packageTable', 'literalTable', 'assocData', 'execEnvPtr'],
        ...['linePBodyPtr', 'lineBCPtr', 'varTraces', 'varSearches', 'objResultPtr'],
      ],
      Object: ['namespacePtr', 'command', 'selfCls', 'methodsPtr', 'classPtr'],
      Class: ['thisPtr', 'classMethods', 'constructorPtr', 'destructorPtr'],
      Method: ['typePtr', 'clientData'],
      ProcedureMethod: ['procPtr'],
      ForwardMethod: ['prefixObj'],
    },
    constants: ['VAR_ARRAY', 'VAR_LINK', 'FRAME_IS_METHOD', 'TCL_SMALL_HASH_TABLE', 'TclProcDeleteProc'],
    addresses: {
      gz: 'gz',
      mainInterp: 'gzMainInterp',
      source: 'gzSource',
      dataStart: '__global_base',
      dataEnd: '__data_end',
    },
  },
  'generic/tclBasic.c': { constants: ['DeleteCoroutine'] },
  'generic/tclDictObj.c': { structures: { Dict: ['table'] } },
  'generic/tclEnsemble.c': { constants: ['DeleteEnsembleConfig'] },
  'generic/tclInterp.c': {
    structures: { Alias: ['objc', 'objPtr'] },
    constants: ['AliasObjCmdDeleteProc', 'ChildObjCmdDeleteProc'],
  },
  'generic/tclIO.c': {
    structures: {
      Channel: ['state'],
      ChannelState: ['curOutPtr', 'outQueueHead', 'saveInBufPtr', 'inQueueHead', 'scriptRecordPtr'],
      ChannelBuffer: ['nextPtr'],
      EventScriptRecord: ['scriptPtr', 'nextPtr'],
    },
  },
  'generic/tclObj.c': { structures: { ThreadSpecificData: ['lineCLPtr'] }, addresses: { objectData: 'dataKey' } },
  'generic/tclOO.c': { constants: ['PublicObjectCmd', 'ObjectNamespaceDeleted'] },
  'generic/tclOOMethod.c': { addresses: { procedureMethod: 'procMethodType', forwardMethod: 'fwdMethodType' } },
  'generic/tclTimer.c': {
    structures: {
      AfterAssocData: ['firstAfterPtr'],
      AfterInfo: ['commandPtr', 'id', 'nextPtr'],
      TimerHandler: ['clientData', 'nextPtr'],
      IdleHandler: ['clientData', 'nextPtr'],
      ThreadSpecificData: ['firstTimerHandlerPtr', 'idleList'],
    },
    addresses: { timerData: 'dataKey' },
  },
} as const satisfies Record<string, Wanted>;

type LastName<Field> = Field extends `${string}.${infer Rest}` ? LastName<Rest> : Field & string;
type OffsetsIn<File> = (File extends { structures: infer Structures extends Record<string, readonly string[]> }
  ? { [Name in keyof Structures]: Record<LastName<Structures[Name][number]> | 'size', number> }
  : unknown) &
  (File extends { constants: readonly (infer Name extends string)[] } ? Record<Name, number> : unknown) &
  (File extends { addresses: infer Addresses } ? Record<keyof Addresses, number> : unknown);
type Files = typeof WANTED;
/** Functions' parameters are inferred as an intersection. */
export type Offsets = { [File in keyof Files]: (each: OffsetsIn<Files[File]>) => void }[keyof Files] extends (
  all: infer All,
) => void
  ? All
  : never;

export interface Entry {
  structure: string | null;
  name: string;
  /** In C. */
  expression: string;
}

/** The export that gives the address of a file's table. */
export const tableExport = (file: string): string => `offsets.${file}`;

/** In the order of the file's table. */
export function entriesOf({ structures = {}, constants = [], addresses = {} }: Wanted): Entry[] {
  return [
    ...Object.entries(structures).flatMap(([structure, fields]) => [
      { structure, name: 'size', expression: `sizeof(${structure})` },
      ...fields.map((field) => ({
        structure,
        name: field.replace(/.*\./, ''),
        expression: `offsetof(${structure}, ${field})`,
      })),
    ]),
    ...constants.map((name) => ({ structure: null, name, expression: name })),
    ...Object.entries(addresses).map(([name, variable]) => ({ structure: null, name, expression: `&${variable}` })),
  ];
}

export function readOffsets(exports: object, { words }: Layout): Offsets {
  const structures: Record<string, Record<string, number>> = {};
  const others: Record<string, number> = {};
  for (const [file, wanted] of Object.entries(WANTED)) {
    const table = (Reflect.get(exports, tableExport(file)) as () => number)();
    entriesOf(wanted).forEach(({ structure, name }, index) => {
      if (structure !== null) structures[structure] ??= {};
      const into = structure === null ? others : (structures[structure] as Record<string, number>);
      into[name] = words[(table >> 2) + index] as number;
    });
  }
  return { ...structures, ...others } as Offsets;
}
