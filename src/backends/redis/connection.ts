// A node's two connections to Redis, one for commands and one for messages, and whether they can be used.
//
// Nothing waits for Redis and nothing is sent twice: while it is away every command fails at once, so no memory piles
// up and the caller gets a 503.
import { randomBytes } from 'node:crypto';
import { EventEmitter } from 'node:events';
import { isIP } from 'node:net';
import { Redis, type RedisOptions } from 'ioredis';
import { messageOf, Problem } from '../../model/problem.ts';
import type { Log } from '../../support/log.ts';
import { type Address, nameAddress } from './address.ts';
import type { Answers, BinaryAnswers } from './scripts.ts';
import type { Timings } from './timings.ts';

const MAX_RECONNECT_DELAY_MS = 500;
/** Redis is there, but does not serve the command now. Any other error reply is a fault of ours. */
const REFUSAL = /\b(OOM|LOADING|MISCONF|BUSY|NOREPLICAS|NOPERM|NOAUTH)\b/;
const FROM_A_REPLICA = /\b(READONLY|MASTERDOWN)\b/;
/** The pause between new connections to a replica doubles, from the first of these to the second. */
const MIN_REPLICA_PAUSE_MS = 1000;
const MAX_REPLICA_PAUSE_MS = 8000;

type Bytes = string | Buffer;
type ScriptCommands = Record<string, (...args: Bytes[]) => Promise<unknown>>;

interface Events {
  /** Both connections are up. `connection.settle` says whether what is behind them is fit for use. */
  connected: [];
  /** Messages may have been missed, or jobs cannot go on. */
  failed: [Problem];
  message: [Buffer];
}

export function isReply(error: unknown): boolean {
  return error instanceof Error && error.name === 'ReplyError';
}

function clientOptions({ host, port, db, tls, username, password }: Address, { silenceMs }: Timings): RedisOptions {
  return {
    host,
    port,
    db,
    username,
    password,
    tls: tls ? { servername: isIP(host) === 0 ? host : undefined } : undefined,
    protocol: 2,
    maintNotifications: 'disabled',
    connectionName: 'guardzone',
    enableOfflineQueue: false,
    maxRetriesPerRequest: 0,
    autoResendUnfulfilledCommands: false,
    autoResubscribe: false,
    connectTimeout: silenceMs,
    socketTimeout: silenceMs,
    disconnectTimeout: 0,
    maxLoadingRetryTime: MAX_RECONNECT_DELAY_MS,
    retryStrategy: (attempt: number) => Math.min(attempt * 50, MAX_RECONNECT_DELAY_MS),
  };
}

export class Connection extends EventEmitter<Events> {
  /** New at each start, so a node that comes back is never taken for the one that died. */
  readonly nodeId = randomBytes(6).toString('hex');
  readonly redis: Redis;
  readonly timings: Timings;
  readonly log: Log;
  /** Why Redis itself turned the last connection down, as for a wrong password. Null if it did not. */
  rejection: string | null = null;
  readonly #subscriber: Redis;
  readonly #address: Address;
  /** Channels are common to all of a server's databases. */
  readonly #channels: string;
  #subscribed = false;
  #readable = false;
  #problem: Problem | null = unavailable('no connection yet');
  /** Those of the present outage. */
  readonly #loggedFaults = new Set<string>();
  /** While Redis is a replica: when to connect anew, and the pause that led there. */
  #redial = { atMs: 0, pauseMs: 0 };
  #closed = false;

  constructor(address: Address, timings: Timings, scripts: [name: string, lua: string][], log: Log) {
    super();
    this.timings = timings;
    this.log = log;
    this.#address = address;
    this.#channels = `guardzone:${address.db}:`;
    this.redis = this.#connect(() => this.#announce());
    this.#subscriber = this.#connect(() => this.#subscribe());
    this.#subscriber.on('close', () => (this.#subscribed = false));
    this.#subscriber.on('messageBuffer', (_channel: Buffer, message: Buffer) => this.emit('message', message));
    for (const [name, lua] of scripts) this.redis.defineCommand(`guardzone-${name}`, { lua, numberOfKeys: 0 });
  }

  /** What a new job would be refused with now. */
  get problem(): Problem | null {
    return this.#problem;
  }

  get connected(): boolean {
    return this.#subscribed && this.redis.status === 'ready';
  }

  get name(): string {
    return nameAddress(this.#address);
  }

  /** Takes a heartbeat's verdict: no fault, or one that leaves the records `readable` or does not. */
  settle(fault: string | null, readable = false): void {
    if (this.#closed) return;
    const wasOnlyReadable = this.#readable && this.#problem !== null;
    this.#readable = fault === null || readable;
    this.#problem = fault === null ? null : unavailable(fault);
    if (fault === null) {
      if (this.#loggedFaults.size > 0) this.log.info({ redis: this.name }, 'Redis is working again');
      this.#loggedFaults.clear();
      this.#redial = { atMs: 0, pauseMs: 0 };
    } else if (!this.#loggedFaults.has(fault)) {
      this.#loggedFaults.add(fault);
      this.log.error({ redis: this.name, reason: fault }, 'Redis is not working');
    }
    // Whoever waits in spite of a full Redis is cancelling a job, and will get an answer.
    if (this.#problem !== null && !(wasOnlyReadable && readable)) this.emit('failed', this.#problem);
  }

  /**
   * True if that was a replica's reply. From then on only heartbeats are sent, and they notice when it is promoted. After
   * a failover, its address may lead to the new primary instead, so now and then both connections are made anew.
   */
  noteReplica(error: unknown): boolean {
    if (!isReply(error) || !FROM_A_REPLICA.test(messageOf(error))) return false;
    this.settle('it is a replica, and a primary is needed');
    const nowMs = performance.now();
    if (nowMs >= this.#redial.atMs && !this.#closed) {
      const pauseMs = Math.min(Math.max(2 * this.#redial.pauseMs, MIN_REPLICA_PAUSE_MS), MAX_REPLICA_PAUSE_MS);
      this.#redial = { atMs: nowMs + pauseMs, pauseMs };
      for (const client of [this.redis, this.#subscriber]) client.disconnect(true);
    }
    return true;
  }

  /** Leave out of `args` what is absent: Lua would take a null for true. */
  run<Name extends keyof Answers>(name: Name, args: object, ...bytes: Bytes[]): Promise<Answers[Name]> {
    return this.use(() => this.runUnchecked(name, args, ...bytes));
  }

  runBinary<Name extends keyof BinaryAnswers>(name: Name, args: object): Promise<BinaryAnswers[Name]> {
    return this.use(() => this.#call(`${name}Buffer`, args, []) as Promise<BinaryAnswers[Name]>);
  }

  /** For the heartbeat, which decides whether anything else may run. Its errors are the client's own. */
  runUnchecked<Name extends keyof Answers>(name: Name, args: object, ...bytes: Bytes[]): Promise<Answers[Name]> {
    return this.#call(name, args, bytes) as Promise<Answers[Name]>;
  }

  /** The client's errors carry their command, which may hold a script or the password, so none gets past here. */
  async use<Value>(commands: (redis: Redis) => Promise<Value>): Promise<Value> {
    if (!this.#readable) throw this.#problem;
    this.#gatherWrites();
    try {
      return await commands(this.redis);
    } catch (error) {
      if (error instanceof Problem) throw error;
      if (this.noteReplica(error)) throw this.#problem;
      if (isReply(error) && !REFUSAL.test(messageOf(error))) throw new Error(`Redis: ${this.explain(error)}`);
      throw isReply(error) ? unavailable(this.explain(error)) : (this.#problem ?? unavailable('a command failed'));
    }
  }

  /** To one node, or to `all`. Gives how many were listening. */
  publish(to: string, message: Bytes): Promise<number> {
    return this.use((redis) => redis.publish(this.#channels + to, message));
  }

  /** A connection that only listens would never notice that Redis has gone silent. */
  probeSubscriber(): void {
    this.#subscriber.ping().catch(() => {});
  }

  /** An error in a few words that hold no address and no password. */
  explain(error: unknown): string {
    const { password } = this.#address;
    const { code }: { code?: unknown } = Object(error);
    const message = typeof code === 'string' ? code : messageOf(error);
    return (password === undefined ? message : message.replaceAll(password, '***')).slice(0, 300).replace(/\.$/, '');
  }

  close(): void {
    this.#closed = true;
    this.#readable = false;
    this.#problem = new Problem('shutting_down', 'The service is shutting down.');
    this.redis.disconnect();
    this.#subscriber.disconnect();
  }

  /** All the commands of one turn of the event loop leave in one system call, and Redis logs them in one. */
  #gatherWrites(): void {
    const { stream } = this.redis;
    if (stream.writableCorked > 0) return;
    stream.cork();
    setImmediate(() => stream.uncork());
  }

  #call(name: string, args: object, bytes: Bytes[]): Promise<unknown> {
    const command = (this.redis as unknown as ScriptCommands)[`guardzone-${name}`];
    if (command === undefined) throw new Error(`The script ${name} has not been built.`);
    return command.call(this.redis, this.#channels, JSON.stringify(args), ...bytes);
  }

  #connect(onReady: () => void): Redis {
    const client = new Redis(clientOptions(this.#address, this.timings));
    let fault: string | null = null;
    client.on('error', (error) => {
      fault ??= this.explain(error);
      if (!isReply(error)) return;
      if (/^(WRONGPASS|NOAUTH|NOPERM|ERR)\b/.test(error.message) && !/max number of clients/.test(error.message)) {
        this.rejection = fault;
      }
      // If it cannot select its database, the client would go on in database 0.
      client.disconnect(true);
    });
    client.on('close', () => {
      this.settle(fault ?? 'the connection was closed');
      fault = null;
    });
    client.on('ready', () => fault === null && onReady());
    return client;
  }

  #subscribe(): void {
    this.#subscriber.subscribe(`${this.#channels}all`, this.#channels + this.nodeId).then(
      () => {
        this.#subscribed = true;
        this.#announce();
      },
      (error: unknown) => this.#subscriber.emit('error', error),
    );
  }

  #announce(): void {
    if (this.connected) this.emit('connected');
  }
}

function unavailable(fault: string): Problem {
  return new Problem('store_unavailable', `Redis is not working (${fault}). It is tried again every second.`);
}
