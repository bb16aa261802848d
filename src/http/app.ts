// Composes the fastify app. It does not listen.
import { maxHeaderSize } from 'node:http';
import Fastify, {
  type FastifyBaseLogger,
  type FastifyInstance,
  type FastifyReply,
  type FastifyRequest,
  LogController,
} from 'fastify';
import { z } from 'zod';
import { Problem, quote } from '../model/problem.ts';
import { validate } from '../model/validate.ts';
import { type Access, type AccessOptions, type Caller, Gate, NOBODY } from './access.ts';
import { BODY_TYPES, bytesOf, isJson, MAX_BODY_BYTES } from './body.ts';
import { BodyReader } from './body-reader.ts';
import { type Cors, isPreflight } from './cors.ts';
import { EventStreams } from './event-streams.ts';
import { inflate, isCompressed } from './inflate.ts';
import { closeWithConnection } from './pipelining.ts';
import { answerClientError, asProblem, REQUEST_TIMEOUT_MS, sendProblem } from './problems.ts';
import { type Answer, type Call, METHODS, type Route, type Services } from './route.ts';
import { ROUTES } from './routes/index.ts';
import { COUNTED_FROM_BYTES, STALLED_DOWNLOAD_MS, Transfers } from './transfers.ts';

declare module 'fastify' {
  interface FastifyContextConfig {
    /** A route that does not say takes the admin key. */
    access?: Access;
  }
  interface FastifyRequest {
    caller: Caller;
    /** The `Content-Type` as it was sent. */
    declaredType: string;
  }
}

const noQuery = z.strictObject({});

/** An app with no routes yet. */
export function createApp(log: FastifyBaseLogger, cors: Cors, keepAliveMs: number): FastifyInstance {
  const app = Fastify({
    // Requests are not logged: a job is, once, and a URL may hold a name or a misplaced key.
    logController: new LogController({ disableRequestLogging: true }),
    childLoggerFactory: () => log,
    bodyLimit: MAX_BODY_BYTES,
    requestTimeout: REQUEST_TIMEOUT_MS,
    keepAliveTimeout: keepAliveMs,
    return503OnClosing: false,
    routerOptions: {
      maxParamLength: maxHeaderSize,
      caseSensitive: false,
      ignoreTrailingSlash: true,
      ignoreDuplicateSlashes: true,
    },
    clientErrorHandler: answerClientError,
    frameworkErrors: (error, request, reply) => {
      cors.label(request, reply);
      sendProblem(reply, new Problem('invalid_request', error.message));
    },
  });
  // Given a logger as an option, fastify times every response, and listens for its end.
  app.log = log;
  // curl asks before it sends a large body. One that will be refused for its length is not asked for.
  app.server.on('checkContinue', (request, response) => {
    if (Number(request.headers['content-length'] ?? 0) <= MAX_BODY_BYTES) response.writeContinue();
    app.server.emit('request', request, response);
  });
  return app;
}

function declaredBytes({ headers }: FastifyRequest): number {
  if (headers['transfer-encoding'] !== undefined) return MAX_BODY_BYTES;
  return Math.min(Number(headers['content-length'] ?? 0), MAX_BODY_BYTES);
}

/** Makes a request that has been admitted ready for its body. */
function receive(transfers: Transfers, request: FastifyRequest, caller: Caller): void {
  request.caller = caller;
  transfers.hold(caller.tenant, declaredBytes(request), request.raw);
  request.declaredType = request.headers['content-type'] ?? '';
  // Fastify would refuse a malformed type, and is slow with one that has no parser of its own.
  request.headers['content-type'] = isJson(request) ? BODY_TYPES.json : BODY_TYPES.bytes;
}

/** Counts a large answer against its tenant until it has been read. Gives the answer that is to be sent. */
function account(
  transfers: Transfers,
  answer: Answer,
  { caller, method }: FastifyRequest,
  reply: FastifyReply,
): Answer {
  const heldBytes = typeof answer.body === 'string' ? answer.body.length : (answer.heldBytes ?? 0);
  if (heldBytes < COUNTED_FROM_BYTES) return answer;
  reply.raw.socket?.setTimeout(STALLED_DOWNLOAD_MS);
  // Only a read can be refused at this point: any other request has already had its effect.
  const isRead = method === 'GET' || method === 'HEAD';
  if (!isRead && !transfers.hasRoom(caller.tenant, heldBytes)) return { ...answer, ...answer.withoutOutput?.() };
  transfers.hold(caller.tenant, heldBytes, reply.raw);
  return answer;
}

function addRoute(
  app: FastifyInstance,
  services: Services,
  transfers: Transfers,
  { bodies, streams }: Pick<Call, 'bodies' | 'streams'>,
  route: Route,
): void {
  const { backend, node, isStopping } = services;
  const querySchema = z.compile(route.query ?? noQuery);
  const handler = async (request: FastifyRequest, reply: FastifyReply): Promise<unknown> => {
    const { caller } = request;
    const query = validate(querySchema, request.query, 'query');
    if (route.body !== undefined && isCompressed(request)) {
      request.body = await inflate(bytesOf(request), transfers, caller.tenant);
    }
    const params = request.params as Call['params'];
    const answer = await route.handle({
      backend,
      node,
      isStopping,
      bodies,
      streams,
      caller,
      params,
      query,
      request,
      reply,
    });
    if (request.raw.socket.writable === false && typeof answer.body === 'string') {
      // Nobody is left to read it.
      reply.hijack();
      return null;
    }
    const { status = 200, type, headers, body = null } = account(transfers, answer, request, reply);
    reply.code(status).header('x-content-type-options', 'nosniff');
    if (type !== undefined) reply.type(type);
    if (headers !== undefined) reply.headers(headers);
    return body;
  };
  app.route({ method: route.method, url: route.path, config: { access: route.access }, handler });
}

function noRoute(app: FastifyInstance, { method, url }: FastifyRequest, reply: FastifyReply): Problem {
  const [path = ''] = url.split('?');
  const allowed = METHODS.filter((other) => app.findRoute({ method: other, url: path }) !== null).join(', ');
  if (allowed === '') return new Problem('not_found', `There is no route ${quote(path)}. /openapi.yaml lists them.`);
  reply.header('allow', allowed);
  return new Problem('method_not_allowed', `${quote(path)} takes ${allowed}, and not ${method}.`);
}

/** Adds the API. Every route, those added to `app` afterwards too, is closed unless its `config.access` opens it. */
export function addApi(app: FastifyInstance, services: Services, cors: Cors, options: AccessOptions): void {
  const gate = new Gate(services.backend.tenants, options, (origin) => cors.allows(origin));
  const transfers = new Transfers();
  const bodies = new BodyReader(transfers, (error) =>
    app.log.error({ err: error }, 'the thread that reads large bodies failed'),
  );
  app.addHook('onClose', () => bodies.close());

  app.decorateRequest('caller');
  app.decorateRequest('declaredType', '');
  // It runs before the body is read, so a caller without a key costs nothing.
  app.addHook('onRequest', (request, reply, done) => {
    request.caller = NOBODY;
    closeWithConnection(reply.raw);
    cors.label(request, reply);
    if (isPreflight(request)) return cors.answerPreflight(request, reply);
    if (request.is404) throw noRoute(app, request, reply);
    const caller = gate.admit(request, request.routeOptions.config.access ?? 'admin');
    if (caller instanceof Promise) {
      caller.then((known) => receive(transfers, request, known)).then(() => done(), done);
      return;
    }
    receive(transfers, request, caller);
    done();
  });
  app.removeAllContentTypeParsers();
  app.addContentTypeParser(Object.values(BODY_TYPES), { parseAs: 'buffer' }, (_request, body, done) =>
    done(null, body),
  );

  app.setErrorHandler((error, request, reply) => {
    let problem = asProblem(error);
    if (problem === null) {
      app.log.error({ err: error, route: request.routeOptions.url, tenant: request.caller.tenant }, 'a request failed');
      problem = new Problem('internal_error', "The service failed. The cause is in the operator's log.");
    }
    services.node.metrics.countProblem(problem.code);
    sendProblem(reply, problem);
  });

  const streams = new EventStreams(transfers);
  for (const route of Object.values(ROUTES).flat()) addRoute(app, services, transfers, { bodies, streams }, route);
}
