import { totalmem } from 'node:os';

/** The container's limit, if there is one. */
export function machineMemoryBytes(): number {
  return Math.min(totalmem(), process.constrainedMemory() || Infinity);
}
