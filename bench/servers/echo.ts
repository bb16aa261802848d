// The most that fastify can do with a small JSON request: parse it and send it back.
import Fastify from 'fastify';

const app = Fastify();
app.post('/v1/jobs', async (request) => request.body);
process.on('disconnect', () => process.exit());
process.send?.(await app.listen({ host: '127.0.0.1', port: 0 }));
