// The service that one would write in an afternoon: fastify, piscina and wasmoon. It has no store, keys, log or dumps.
import Fastify from 'fastify';
import { Piscina } from 'piscina';

const { workers }: { workers: number } = JSON.parse(process.argv[2] ?? '');
const filename = new URL('plain-worker.js', import.meta.url).href;
const pool = new Piscina({ filename, minThreads: workers, maxThreads: workers });
const app = Fastify();
app.post('/v1/jobs', (request) => pool.run(request.body));
process.on('disconnect', () => process.exit());
process.send?.(await app.listen({ host: '127.0.0.1', port: 0 }));
