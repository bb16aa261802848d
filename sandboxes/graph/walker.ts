// How an interpreter describes its heap. It links its roots to `ROOT`, and the graph then asks for the references of
// each node that was reached, once. Nothing recurses.
//
// A walk only reads. The heap may have been stopped in the middle of any operation, or scribbled on, so a walker takes
// no pointer and no count on trust. Every method that takes a node accepts `NO_NODE`, and then does nothing. Any method
// may throw to cut the walk short, and the walker lets that pass.

/** The owner of all roots. */
export const ROOT = 0;
export const NO_NODE = -1;
/** The step of a link that a script cannot name. It adds nothing to a path, or to its length. */
export const HIDDEN = 0;

export interface NodeType {
  /**
   * - `object`, the default, may be a holder.
   * - `variable` stands for the value that its hidden link leads to, as an upvalue does.
   * - `scope` only gives names, as a namespace or a call frame does: what is in it are the holders. It is listed with
   *   no more than its own bytes.
   */
  role?: 'object' | 'variable' | 'scope';
  /** A holder's `kind`. The default is its block's. */
  kind?: string;
  /** Lists the node's parts and links. `key` is a block's address, and `sizeBytes` is 0 unless it is a block. */
  visit?(node: number, key: number, sizeBytes: number): void;
}

/** One way to get from an owner to what it holds, and how the language writes that. */
export interface Step {
  /** The text for a link's `name`. It is asked for only when it is needed, after the walk. The default is the number. */
  name?(name: number): string;
  /** A link's `name` is a node, and its text is that node's path. */
  namesNode?: boolean;
  /** The whole path, such as `${owner}.${name}`. `owner` is empty at the root, and a step may ignore it. */
  spell(owner: string, name: string): string;
  /** The path of all like elements, such as `${owner}[*]`. Without this, names are always kept. */
  spellAll?(owner: string): string;
  /**
   * With `spellAll`: an owner that has more links than this by this step has them folded, but for any that holds far
   * more than the others. The default, 1, suits elements; a record's fields want some dozens.
   */
  foldsAbove?: number;
}

export interface GraphBuilder {
  /** Each answers a number that is good for this walk. There may be 255 of each. */
  defineType(type: NodeType): number;
  defineStep(step: Step): number;

  /** The node of the live block that starts at `address`, or `NO_NODE`. The first type that it is given stays. */
  block(address: number, type: number): number;
  /**
   * A node that is no block and has no bytes but its parts: a call frame, or a structure in static memory or inside a
   * block. The same type and `key`, any 32 bits, give the same node.
   */
  virtual(key: number, type: number): number;
  /** As `virtual`, and cheaper, for a node that is asked for only once. */
  fresh(key: number, type: number): number;
  /**
   * Counts the block at `address` as bytes of `owner`, such as a table's array, unless something has it already.
   * Answers its size either way, or -1 if no live block starts there: bound by that whatever is read from it.
   */
  part(owner: number, address: number): number;

  /** `name` is any 32 bits, for the step's `name`: an index, or the address of a key. */
  link(owner: number, target: number, step?: number, name?: number): void;
  /** A reference to a block that holds nothing. Only DevTools shows it. */
  weakLink(owner: number, address: number, step?: number, name?: number): void;
  /**
   * Visits all that has been reached, which ends a stage. What a later stage links to in an earlier one is held
   * already, and those links count as weak. So list the lasting roots first, then the variables of running functions,
   * then temporaries: `app.cache` is then not called `self`. The walk ends with one more of these.
   */
  follow(): void;

  /** The size of the live block that starts at `address`, or -1. */
  sizeAt(address: number): number;
  /** Its index in the heap's `kinds`, or -1. */
  kindAt(address: number): number;
  /** The node that the block is, or is a part of; `NO_NODE` if none so far. */
  nodeAt(address: number): number;
  /** Visits each block that is no node and no part by its turn. Those that stay so are `garbageBytes`. */
  forEachUnreached(visit: (address: number) => void): void;

  /** These give 0 outside the memory. */
  word(address: number): number;
  byte(address: number): number;
  /** UTF-8, cut to a bound. Without `lengthBytes` it ends at a zero byte. */
  text(address: number, lengthBytes?: number): string;
  /** Call it in each round of a loop that may call neither `link` nor `part`, so that a cycle cannot hang the walk. */
  spend(): void;
}
