// The real service, with its store and log. Its parent can also have it lose a worker, as no request can.
import type { Worker } from 'node:worker_threads';
import { STACK_MB } from '../../src/execution/worker.ts';
import { createService } from '../../src/service/service.ts';

const jobThreads = new Set<Worker>();
process.on('worker', (thread) => {
  // This tells them from the store's thread.
  if (thread.resourceLimits?.stackSizeMb !== STACK_MB) return;
  jobThreads.add(thread.once('exit', () => jobThreads.delete(thread)));
});

const service = await createService(JSON.parse(process.argv[2] ?? ''));
process.on('message', () => [...jobThreads][0]?.terminate());
process.on('disconnect', () => service.close());
process.send?.(await service.listen());
