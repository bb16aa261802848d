// Listening, on a port that only root may bind too.
import { once } from 'node:events';
import { type AddressInfo, createServer, type Server } from 'node:net';
import { completeOptions, type ServiceOptions } from '../../service/options.ts';
import type { Service } from '../../service/service.ts';
import { codeOf, reasonOf } from '../errors.ts';

const FIRST_UNPRIVILEGED_PORT = 1024;

function cannotListen({ host, port }: ServiceOptions, error: unknown): Error {
  const advice = codeOf(error) === 'EADDRINUSE' ? ' Stop what is using it, or choose another --port.' : '';
  return new Error(`Cannot listen on ${host} port ${port}: ${reasonOf(error)} (${codeOf(error)}).${advice}`);
}

/** Binds a privileged port while that is possible. Null for any other. Until `listen`, callers are turned away. */
export async function reservePort(given: Partial<ServiceOptions>): Promise<Server | null> {
  const options = completeOptions(given);
  const { host, port } = options;
  if (port === 0 || port >= FIRST_UNPRIVILEGED_PORT) return null;
  const server = createServer((socket) => socket.destroy()).listen({ host, port });
  await once(server, 'listening').catch((error) => Promise.reject(cannotListen(options, error)));
  return server.unref();
}

/** Resolves with the URL. */
export async function listen(service: Service, reserved: Server | null): Promise<string> {
  const { app, options } = service;
  await app.ready();
  if (reserved === null) return service.listen().catch((error) => Promise.reject(cannotListen(options, error)));
  const { family, address, port } = reserved.address() as AddressInfo;
  await once(app.server.listen(reserved.ref()), 'listening');
  const url = `http://${family === 'IPv6' ? `[${address}]` : address}:${port}`;
  app.log.info(`Guardzone is listening at ${url}`);
  return url;
}
