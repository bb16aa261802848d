// What the other files of a cluster node are built on.
import type { Node } from '../../execution/node.ts';
import type { Dispatcher } from '../../scheduling/dispatcher.ts';
import type { Connection } from './connection.ts';
import type { NodeMessages } from './node-messages.ts';
import type { Reader } from './reader.ts';

export interface Context {
  readonly node: Node;
  readonly connection: Connection;
  readonly messages: NodeMessages;
  readonly reader: Reader;
  /** It is made last, so no constructor may read it. */
  readonly dispatcher: Dispatcher;
}

export interface Abilities {
  languages: Record<string, true>;
  budgetBytes: number;
  /** The largest job of each language. */
  maxBytes: Record<string, number>;
}

/** What the scripts need to know to give a node only jobs that it can run. */
export function abilitiesOf({ languages, memoryBudgetBytes }: Node): Abilities {
  const served = languages.all.filter(({ available }) => available);
  const maxBytes = Object.fromEntries(
    served.map((each) => [each.id, Math.min(each.maxMemoryBytes, memoryBudgetBytes)]),
  );
  return {
    maxBytes,
    languages: Object.fromEntries(served.map(({ id }) => [id, true])),
    budgetBytes: memoryBudgetBytes,
  };
}
