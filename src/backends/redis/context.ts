// The parts of a cluster node that the others are built on.
import type { Node } from '../../execution/node.ts';
import type { Connection } from './connection.ts';
import { NodeMessages } from './node-messages.ts';
import { Queues } from './queues.ts';
import { Reader } from './reader.ts';
import { Results } from './results.ts';
import { Waiters } from './waiters.ts';

export interface Context {
  readonly node: Node;
  readonly connection: Connection;
  readonly messages: NodeMessages;
  readonly queues: Queues;
  readonly reader: Reader;
  readonly waiters: Waiters;
  readonly results: Results;
}

export function createContext(node: Node, connection: Connection): Context {
  const messages = new NodeMessages(connection);
  const queues = new Queues(connection);
  const reader = new Reader(connection);
  const waiters = new Waiters(connection, messages, reader);
  messages.on('forget', ({ tenant }) => {
    queues.forget(tenant);
    node.forget(tenant);
  });
  return {
    node,
    connection,
    messages,
    queues,
    reader,
    waiters,
    results: new Results(node, connection, queues, messages, waiters),
  };
}

/** What the scripts need to know to give a node only jobs that it can run. */
export function abilitiesOf({ languages, memoryBudgetBytes }: Node): {
  languages: Record<string, true>;
  budgetBytes: number;
} {
  const served = languages.all.filter(({ available }) => available);
  return { languages: Object.fromEntries(served.map(({ id }) => [id, true])), budgetBytes: memoryBudgetBytes };
}
