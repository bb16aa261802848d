// Holds the source to the table of imports in docs/architecture.md, and the docs to their own links.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, normalize } from 'node:path';
import { expect, test } from 'vitest';
import { packagePath } from '../../sandboxes/paths.ts';

const read = (path: string) => readFileSync(packagePath(path), 'utf8');
const filesIn = (folder: string, extension: string) =>
  readdirSync(packagePath(folder), { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith(extension))
    .map((file) => join(folder, file));
const quoted = (cell: string) => [...cell.matchAll(/`([^`]+)`/g)].map(([, path]) => path);
const isIn = (file: string, place: string) => file === place || file.startsWith(`${place}/`);

/** Each source file, with the files that it imports, for their types too. */
const IMPORTS = new Map(
  ['sandboxes', 'workers', 'src']
    .flatMap((folder) => [...filesIn(folder, '.ts'), ...filesIn(folder, '.tsx')])
    .map((file) => {
      const specifiers = [...read(file).matchAll(/(?:from |import[( ])'(\.[^']+)'/g)];
      return [file, specifiers.map(([, specifier]) => normalize(join(dirname(file), specifier)))];
    }),
);

const LAYERS = [...read('docs/architecture.md').matchAll(/^\| (`.*?) \|.*\| (.*) \|$/gm)].flatMap(
  ([, places, allowed]) => quoted(places).map((place) => ({ place, allowed: quoted(allowed) })),
);

const layerOf = (file: string) => LAYERS.find(({ place }) => isIn(file, place));

/** One cycle for each edge that leads back into the path being walked. */
function cyclesIn(graph: Map<string, string[]>): string[] {
  const cycles: string[] = [];
  const walked = new Set<string>();
  const walk = (node: string, path: string[]): void => {
    if (path.includes(node)) cycles.push([...path.slice(path.indexOf(node)), node].join(' → '));
    if (walked.has(node)) return;
    walked.add(node);
    for (const next of new Set(graph.get(node))) walk(next, [...path, node]);
  };
  for (const node of graph.keys()) walk(node, []);
  return cycles;
}

test('imports run the way the architecture page says', () => {
  const wrong = [...IMPORTS].flatMap(([file, targets]) => {
    const layer = layerOf(file);
    if (layer === undefined) return `${file} is in no row`;
    const isAllowed = (target: string) => [layer.place, ...layer.allowed].some((place) => isIn(target, place));
    return targets.filter((target) => !isAllowed(target)).map((target) => `${file} → ${target}`);
  });
  expect(wrong).toEqual([]);
});

test('a cycle is found, and a diamond is none', () => {
  const graph = { a: ['b', 'c'], b: ['d'], c: ['d', 'e'], d: [], e: ['a'] };
  expect(cyclesIn(new Map(Object.entries(graph)))).toEqual(['a → c → e → a']);
});

test('no folder imports one that imports it', () => {
  const graph = new Map(LAYERS.map(({ place }): [string, string[]] => [place, []]));
  for (const [file, targets] of IMPORTS) {
    const [from = '', ...places] = [file, ...targets].map((path) => layerOf(path)?.place ?? path);
    graph.get(from)?.push(...places.filter((place) => place !== from));
  }
  expect(cyclesIn(graph)).toEqual([]);
});

test.each(['src', 'workers'])('no file in %s imports one that imports it', (folder) => {
  expect(cyclesIn(new Map([...IMPORTS].filter(([file]) => isIn(file, folder))))).toEqual([]);
});

test('every link in the docs leads to a file, and to a heading of it', () => {
  const anchorsOf = (page: string) =>
    [...read(page).matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken: string[] = [];
  for (const page of ['README.md', ...filesIn('docs', '.md')]) {
    const prose = read(page).replace(/```[\s\S]*?```|`[^`\n]*`/g, '');
    for (const [link, path, anchor] of prose.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)) {
      const target = path === '' ? page : join(dirname(page), path);
      if (!existsSync(packagePath(target)) || (anchor && !anchorsOf(target).includes(anchor)))
        broken.push(`${page}: ${link}`);
    }
  }
  expect(broken).toEqual([]);
});
