// Times a request from a thread of its own, so that the work of making load is not counted as the service's delay.
import { once } from 'node:events';
import { request } from 'node:http';
import { setTimeout as delay } from 'node:timers/promises';
import { isMainThread, type MessagePort, parentPort, Worker, workerData } from 'node:worker_threads';

const PAUSE_MS = 5;

interface Probe {
  method: string;
  path: string;
  headers?: Record<string, string>;
  body?: string;
}

const HEALTH: Probe = { method: 'GET', path: '/healthz' };

export function percentile(values: readonly number[], share: number): number {
  return values.toSorted((one, other) => one - other)[Math.ceil(share * values.length) - 1] ?? Number.NaN;
}

/** The milliseconds that each probe took while `work` ran. One that failed took for ever. */
export async function probeDuring(url: string, work: () => Promise<unknown>, probe = HEALTH): Promise<number[]> {
  const thread = new Worker(new URL(import.meta.url), { workerData: { url, probe } });
  try {
    await once(thread, 'message');
    await work();
    thread.postMessage('stop');
    return (await once(thread, 'message'))[0];
  } finally {
    await thread.terminate();
  }
}

function probeMs(url: string, { method, path, headers, body }: Probe): Promise<number> {
  const startMs = performance.now();
  return new Promise((resolve) => {
    request(url + path, { method, headers }, (response) => {
      response.resume().on('end', () => resolve(response.statusCode === 200 ? performance.now() - startMs : Infinity));
    })
      .on('error', () => resolve(Infinity))
      .end(body);
  });
}

async function probeUntilTold(port: MessagePort, { url, probe }: { url: string; probe: Probe }): Promise<void> {
  let told = false;
  port.once('message', () => {
    told = true;
  });
  // The first pays for the connection.
  await probeMs(url, probe);
  port.postMessage('ready');
  const times: number[] = [];
  while (!told) {
    times.push(await probeMs(url, probe));
    await delay(PAUSE_MS);
  }
  port.postMessage(times);
}

if (!isMainThread && parentPort !== null) await probeUntilTold(parentPort, workerData);
