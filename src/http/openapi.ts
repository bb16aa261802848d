// Writes the OpenAPI description from the route table and its zod schemas.
import { stringify } from 'yaml';
import { z } from 'zod';
import { type HeaderName, RESPONSE_HEADERS } from '../model/headers.ts';
import { VERSION } from '../support/version.ts';
import type { Access } from './access.ts';
import { CORS_HEADERS } from './cors.ts';
import type { ResponseDescription, Route } from './route.ts';
import { ROUTES } from './routes/index.ts';
import { problem } from './schemas/responses.ts';

type Json = Record<string, unknown>;

const WHO_MAY: Record<Access, string> = {
  public: 'Takes no key.',
  tenant: "Takes a tenant's key or the admin key.",
  metrics: 'Takes the metrics key or the admin key.',
  admin: 'Takes the admin key.',
};

/** Converts schemas, and gathers those that have an id as components. */
class Components {
  readonly schemas: Json = {};

  convert(schema: z.ZodType, io: 'input' | 'output' = 'input'): Json {
    // As a property, a schema with an id comes out as a reference like any other.
    const text = JSON.stringify(z.toJSONSchema(z.object({ schema }), { io }));
    const { properties, $defs } = JSON.parse(text.replaceAll('"#/$defs/', '"#/components/schemas/'));
    for (const [name, { id: _, ...definition }] of Object.entries<Json>($defs ?? {})) this.schemas[name] = definition;
    return properties.schema;
  }

  /** A query's values are text, but clients should see the type that the text stands for, unless it is a size. */
  parameter(name: string, field: z.ZodType): Json {
    const given = this.convert(field);
    const meant = z.toJSONSchema(field, { io: 'output', unrepresentable: 'any' });
    const { description, ...schema } = given;
    if (given.enum !== undefined && field.safeParse('true').data === true) {
      return { name, in: 'query', description, schema: { type: 'boolean' } };
    }
    const { type, minimum, maximum } = meant;
    const isNumber = given.type === 'string' && type === 'integer';
    return { name, in: 'query', description, schema: isNumber ? { type, minimum, maximum } : schema };
  }
}

function describeHeaders(own: readonly HeaderName[]): Json {
  const names = [...own, 'X-Content-Type-Options', ...Object.keys(CORS_HEADERS)];
  return Object.fromEntries(names.map((name) => [name, { $ref: `#/components/headers/${name}` }]));
}

function describeResponse(response: ResponseDescription, components: Components): Json {
  const { description, json, types = [], headers = [] } = response;
  const content: Json = json === undefined ? {} : { 'application/json': { schema: components.convert(json) } };
  for (const type of types) content[type] = {};
  return {
    description,
    headers: describeHeaders(headers),
    content: Object.keys(content).length > 0 ? content : undefined,
  };
}

function describeBody({ json, optional = false, form, raw }: NonNullable<Route['body']>, components: Components): Json {
  const content: Json = { 'application/json': { schema: components.convert(json) } };
  if (form !== undefined) content['multipart/form-data'] = { schema: components.convert(form) };
  if (raw !== undefined) content['*/*'] = { schema: { description: raw } };
  return { required: !optional, content };
}

function describeOperation(route: Route, tag: string, components: Components): Json {
  const inPath = [...route.path.matchAll(/:(\w+)/g)].map(([, name]) => ({
    name,
    in: 'path',
    required: true,
    schema: { type: 'string' },
  }));
  const inQuery = Object.entries(route.query?.shape ?? {}).map(([name, field]) => ({
    ...components.parameter(name, field),
    ...(!field.safeParse(undefined).success && { required: true }),
  }));
  const inHeaders = Object.entries(route.headers ?? {}).map(([name, field]) => ({
    ...components.parameter(name, field),
    in: 'header',
  }));
  const parameters = [...inPath, ...inQuery, ...inHeaders];
  const responses = Object.entries(route.responses).map(([status, one]) => [status, describeResponse(one, components)]);
  return {
    operationId: route.operationId,
    tags: [tag],
    summary: route.summary,
    description: [route.description, WHO_MAY[route.access]].filter(Boolean).join(' '),
    security: route.access === 'public' ? [] : undefined,
    parameters: parameters.length > 0 ? parameters : undefined,
    requestBody: route.body && describeBody(route.body, components),
    responses: { ...Object.fromEntries(responses), default: { $ref: '#/components/responses/Problem' } },
  };
}

export function openApiYaml(): string {
  const components = new Components();
  const paths: Record<string, Json> = {};
  for (const [tag, routes] of Object.entries(ROUTES)) {
    for (const route of routes) {
      const path = route.path.replace(/:(\w+)/g, '{$1}');
      paths[path] = { ...paths[path], [route.method.toLowerCase()]: describeOperation(route, tag, components) };
    }
  }
  const refusal = {
    description: 'A refusal. 429 and most 503s come with `Retry-After`.',
    headers: describeHeaders(['Allow', 'Retry-After', 'WWW-Authenticate']),
    content: { 'application/problem+json': { schema: components.convert(problem) } },
  };
  const headers = Object.entries({ ...RESPONSE_HEADERS, ...CORS_HEADERS }).map(([name, { type, description }]) => [
    name,
    { description, schema: { type } },
  ]);
  const document = {
    openapi: '3.1.0',
    info: {
      title: 'Guardzone',
      version: VERSION,
      description:
        'Runs untrusted Lua and Tcl on a budgeted debug allocator. A service with no admin key takes no keys.',
      license: { name: 'MIT', identifier: 'MIT' },
    },
    servers: [{ url: '/' }],
    security: [{ key: [] }, {}],
    tags: Object.keys(ROUTES).map((name) => ({ name })),
    paths,
    components: {
      securitySchemes: { key: { type: 'http', scheme: 'bearer' } },
      headers: Object.fromEntries(headers),
      responses: { Problem: refusal },
      schemas: components.schemas,
    },
  };
  const body = stringify(document, { lineWidth: 120, aliasDuplicateObjects: false });
  return `# Written by \`npm run openapi\` from the routes in src/http.\n${body}`;
}
