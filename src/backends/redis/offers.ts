// What this node knows of the shared queue: for each tenant, whether its next job can start, and what that job needs.
// Redis publishes every change, and repeats them all at each heartbeat. The dispatcher takes an offer when it claims.
import { type Abilities, abilitiesOf, type Context } from './context.ts';

/** Each notice makes a new one, which tells a claim's answer from news that came while it was on its way. */
export interface Offer {
  readonly leaseBytes: number;
  readonly language?: string;
}

export class Offers {
  readonly abilities: Abilities;
  readonly #context: Context;
  readonly #offers = new Map<string, Offer>();

  constructor(context: Context) {
    this.abilities = abilitiesOf(context.node);
    this.#context = context;
    context.messages.on('offer', ({ tenant, offer }) =>
      this.#set(tenant, offer === '' ? undefined : this.#read(offer)),
    );
    context.connection.on('failed', () => {
      for (const tenant of this.#offers.keys()) this.#set(tenant, undefined);
    });
  }

  get(tenant: string): Offer | undefined {
    return this.#offers.get(tenant);
  }

  /** After a claim on `claimed`. `next` is what its answer said, which any later notice overrules. */
  settle(tenant: string, claimed: Offer | undefined, next: Offer | undefined): void {
    const current = this.#offers.get(tenant);
    this.#set(tenant, current === claimed ? next : current);
  }

  /** A job that this node could not run must not make it hold back others for room. Redis says what becomes of it. */
  #read(text: string): Offer {
    const [bytes, language = ''] = text.split(' ');
    const { maxBytes } = this.abilities;
    return { leaseBytes: Number(bytes) <= (maxBytes[language] ?? 0) ? Number(bytes) : 0, language };
  }

  #set(tenant: string, offer: Offer | undefined): void {
    if (offer === undefined) this.#offers.delete(tenant);
    else this.#offers.set(tenant, offer);
    this.#context.dispatcher.offer(tenant, offer?.leaseBytes ?? null, offer?.language);
  }
}
