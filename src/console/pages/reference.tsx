// The API reference: `openapi.yaml` as one page that needs no script.
import type { VNode } from 'preact';
import type { Content, OpenApi, Operation } from './openapi.ts';
import { Fields, fieldsOf, prose, typeOf } from './schema.tsx';

interface Endpoint extends Operation {
  method: string;
  path: string;
}

const FIRST_CALLS = `curl --data-binary @job.lua 'localhost:8080/v1/jobs?language=lua&memory=4MiB'
curl localhost:8080/v1/jobs -H 'content-type: application/json' \\
  -d '{"language":"lua","source":"return input.n * 2","input":{"n":21}}'`;

function endpointsOf({ paths }: OpenApi): Endpoint[] {
  return Object.entries(paths).flatMap(([path, operations]) =>
    Object.entries(operations).map(([method, operation]) => ({ ...operation, method: method.toUpperCase(), path })),
  );
}

function Bodies({ content = {} }: { content?: Content }): VNode {
  return (
    <>
      {Object.entries(content).map(([type, { schema = {} }]) => (
        <div key={type} class="body">
          <code>{type}</code> {schema.$ref === undefined ? prose(schema.description) : typeOf(schema)}
          <Fields label="Fields" fields={fieldsOf(schema)} />
        </div>
      ))}
    </>
  );
}

function EndpointCard({ endpoint }: { endpoint: Endpoint }): VNode {
  const { operationId, method, path, summary, description, parameters = [], requestBody, responses } = endpoint;
  const [query = [], headers = []] = ['query', 'header'].map((place) =>
    parameters
      .filter((parameter) => parameter.in === place)
      .map(({ name, description, schema }) => ({ name, schema: { ...schema, description }, required: false })),
  );
  const answers = Object.entries(responses).filter(([status]) => status !== 'default');
  return (
    <article class="card" id={operationId}>
      <header>
        <h3>
          <span class={`method ${method.toLowerCase()}`}>{method}</span> <a href={`#${operationId}`}>{path}</a>
        </h3>
        <span class="muted">{summary}</span>
      </header>
      <div class="pad">
        <p>{prose(description)}</p>
        {query.length > 0 && <h4>Query</h4>}
        <Fields label="Query parameters" fields={query} />
        {headers.length > 0 && <h4>Headers</h4>}
        <Fields label="Headers" fields={headers} />
        {requestBody && <h4>Body{requestBody.required ? '' : ' (optional)'}</h4>}
        <Bodies content={requestBody?.content} />
        <h4>Answers</h4>
        {answers.map(([status, answer]) => (
          <div key={status} class="answer">
            <strong>{status}</strong>
            <div>
              {prose(answer.description)}
              <Bodies content={answer.content} />
            </div>
          </div>
        ))}
      </div>
    </article>
  );
}

export function Reference({ api }: { api: OpenApi }): VNode {
  const endpoints = endpointsOf(api);
  const groups = api.tags.map(({ name }) => ({ name, members: endpoints.filter(({ tags }) => tags.includes(name)) }));
  const schemas = Object.entries(api.components.schemas).sort(([left], [right]) => left.localeCompare(right));
  return (
    <div class="reference">
      <main>
        <h1>
          API reference <small>{api.info.version}</small>
        </h1>
        <p>
          {api.info.description} Otherwise send <code>Authorization: Bearer KEY</code>. Every refusal is a{' '}
          <a href="#schema-Problem">Problem</a>.
        </p>
        <pre class="card text">{FIRST_CALLS}</pre>
        {groups.map(({ name, members }) => (
          <section key={name}>
            <h2>{name}</h2>
            {members.map((endpoint) => (
              <EndpointCard key={endpoint.operationId} endpoint={endpoint} />
            ))}
          </section>
        ))}
        <section id="schemas">
          <h2>Schemas</h2>
          {schemas.map(([name, schema]) => (
            <article key={name} class="card" id={`schema-${name}`}>
              <header>
                <h3>{name}</h3>
                <span class="muted">{prose(schema.description)}</span>
              </header>
              <div class="pad">
                <Fields label={`Fields of ${name}`} fields={fieldsOf(schema)} />
              </div>
            </article>
          ))}
        </section>
      </main>
      <nav aria-label="Routes">
        {groups.map(({ name, members }) => (
          <div key={name}>
            <strong>{name}</strong>
            {members.map(({ operationId, method, path }) => (
              <a key={operationId} href={`#${operationId}`}>
                <span class={`method ${method.toLowerCase()}`}>{method}</span> {path}
              </a>
            ))}
          </div>
        ))}
        <a href="#schemas">
          <strong>Schemas</strong>
        </a>
      </nav>
    </div>
  );
}
