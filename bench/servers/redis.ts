// A redis-server of one's own, on a free loopback port and with a temporary folder, for benchmarks and tests.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Redis } from 'ioredis';

const HOST = '127.0.0.1';
/** Another process can take a port between our finding it free and Redis's binding it. */
const PORTS_TO_TRY = 5;

async function freePort(): Promise<number> {
  const server = createServer().listen(0, HOST);
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

export class RedisServer {
  readonly port: number;
  readonly #folder: string;
  readonly #settings: Record<string, string>;
  #running: { child: ChildProcess; exited: Promise<unknown> } | null = null;

  private constructor(port: number, folder: string, settings: Record<string, string>) {
    this.port = port;
    this.#folder = folder;
    this.#settings = settings;
  }

  /** It is set up as docs/cluster.md advises, unless `settings` says otherwise. */
  static async start(settings: Record<string, string> = {}): Promise<RedisServer> {
    for (let tries = 1; ; tries++) {
      const server = new RedisServer(await freePort(), await mkdtemp(join(tmpdir(), 'guardzone-redis-')), settings);
      try {
        await server.run();
        return server;
      } catch (error) {
        await server.remove();
        if (tries === PORTS_TO_TRY) throw error;
      }
    }
  }

  get url(): string {
    return `redis://${HOST}:${this.port}`;
  }

  /** Starts it again after `stop`, on the same port and folder. */
  async run(): Promise<void> {
    const settings = { bind: HOST, port: this.port, dir: this.#folder, save: '', appendonly: 'yes', ...this.#settings };
    const args = Object.entries(settings).flatMap(([name, value]) => [`--${name}`, String(value)]);
    const child = spawn('redis-server', args, { stdio: ['ignore', 'pipe', 'inherit'] });
    const exited = new Promise((resolve) => child.once('close', resolve));
    this.#running = { child, exited };
    let log = '';
    await new Promise<void>((resolve, reject) => {
      child.stdout.setEncoding('utf8').on('data', (text: string) => {
        log += text;
        if (log.includes('Ready to accept connections')) resolve();
      });
      child.once('error', reject);
      void exited.then(() => reject(new Error(`redis-server exited: ${log}`)));
    });
  }

  signal(signal: NodeJS.Signals): void {
    this.#running?.child.kill(signal);
  }

  async stop(): Promise<void> {
    this.signal('SIGKILL');
    await this.#running?.exited;
    this.#running = null;
  }

  async remove(): Promise<void> {
    await this.stop();
    await rm(this.#folder, { recursive: true, force: true });
  }

  /** Lends a connection for the length of `work`. */
  async use<Value>(work: (redis: Redis) => Promise<Value>): Promise<Value> {
    const redis = new Redis({ host: HOST, port: this.port, password: this.#settings.requirepass, protocol: 2 });
    try {
      return await work(redis);
    } finally {
      redis.disconnect();
    }
  }
}
