// The parts of a cluster node that the others are built on.
import type { Node } from '../jobs/node.ts';
import type { Link } from './link.ts';
import { Mail } from './mail.ts';
import { Queues } from './queues.ts';
import { Reader } from './reader.ts';
import { Results } from './results.ts';
import { Waiters } from './waiters.ts';

export interface Context {
  readonly node: Node;
  readonly link: Link;
  readonly mail: Mail;
  readonly queues: Queues;
  readonly reader: Reader;
  readonly waiters: Waiters;
  readonly results: Results;
}

export function createContext(node: Node, link: Link): Context {
  const mail = new Mail(link);
  const queues = new Queues(link);
  const reader = new Reader(link);
  const waiters = new Waiters(link, mail, reader);
  mail.on('forget', ({ tenant }) => {
    queues.forget(tenant);
    node.forget(tenant);
  });
  return { node, link, mail, queues, reader, waiters, results: new Results(node, link, queues, mail, waiters) };
}

/** What the scripts need to know to give a node only jobs that it can run. */
export function abilitiesOf({ languages, memoryBudgetBytes }: Node): {
  languages: Record<string, true>;
  budgetBytes: number;
} {
  const served = languages.all.filter(({ available }) => available);
  return { languages: Object.fromEntries(served.map(({ id }) => [id, true])), budgetBytes: memoryBudgetBytes };
}
