// What the metering step adds to a module, and `Machine` relies on.

/** The module of the two imports. */
export const METER_MODULE = 'meter';
/** `() -> i32`: the fuel is below zero. Answers the new fuel. */
export const TICK_IMPORT = 'tick';
/** `(i32) -> i32`: the stack pointer has gone below the mark. Answers the new mark. */
export const DEEPER_IMPORT = 'deeper';

export const FUEL_EXPORT = 'meter.fuel';
export const STACK_POINTER_EXPORT = 'meter.stackPointer';
export const STACK_MARK_EXPORT = 'meter.stackMark';
