import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { packagePath } from '../../sandboxes/paths.ts';
import { openApiYaml } from '../../src/http/openapi.ts';
import { ROUTES } from '../../src/http/routes/index.ts';
import { PROBLEMS } from '../../src/model/problem.ts';

const read = (path: string): string => readFileSync(packagePath(path), 'utf8');

test('openapi.yaml is fresh; `npm run openapi` writes it anew', () => {
  expect(read('openapi.yaml')).toBe(openApiYaml());
});

test('every reference in it resolves, and no operation id is used twice', () => {
  const text = openApiYaml();
  const references = [...text.matchAll(/\$ref: "#\/(.*)"/g)].map(([, path = '']) => path.split('/'));
  expect(references.length).toBeGreaterThan(30);
  const document = parse(text);
  for (const path of references) expect(document).toHaveProperty(path);
  const ids = text.match(/operationId: .*/g) ?? [];
  expect(new Set(ids).size).toBe(ids.length);
});

test('the manual names every route and every problem', () => {
  const manual = read('docs/api.md');
  const routes = Object.values(ROUTES)
    .flat()
    .filter(({ path }) => path.startsWith('/v1/'));
  const names = routes.map(({ method, path }) => `${method} ${path.replace(/:(\w+)/g, '{$1}')}`);
  expect([...names, ...Object.keys(PROBLEMS)].filter((name) => !manual.includes(`\`${name}\``))).toEqual([]);
});
