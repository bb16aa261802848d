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

test('imports run the way the architecture page says', () => {
  const rows = [...read('docs/architecture.md').matchAll(/^\| (`.*?) \|.*\| (.*) \|$/gm)];
  const layers = rows.flatMap(([, places, allowed]) =>
    quoted(places).map((place) => ({ place, allowed: quoted(allowed) })),
  );
  const wrong: string[] = [];
  for (const file of ['sandboxes', 'workers', 'src'].flatMap((folder) => filesIn(folder, '.ts'))) {
    const layer = layers.find(({ place }) => isIn(file, place));
    if (layer === undefined) wrong.push(`${file} is in no row`);
    for (const [, specifier] of read(file).matchAll(/(?:from |import\()'(\.[^']+)'/g)) {
      const target = normalize(join(dirname(file), specifier));
      if (layer && ![layer.place, ...layer.allowed].some((place) => isIn(target, place)))
        wrong.push(`${file} → ${target}`);
    }
  }
  expect(wrong).toEqual([]);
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
