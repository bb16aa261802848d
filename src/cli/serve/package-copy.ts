// A new worker loads its code from the disk, as the service's user. If that user cannot read the package, as when it
// is under /root, the service runs from a temporary copy. The copy mirrors the original's absolute paths, so every
// import resolves as it did.
import * as fs from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { packagePath } from '../../../sandboxes/paths.ts';
import { quote } from '../../model/problem.ts';
import { reasonOf } from '../errors.ts';
import { type Account, asUser } from './privileges.ts';

const OWN_FOLDERS = ['src', 'workers', 'sandboxes', 'assets'];
const LOADABLE = /\.([cm]?js|json|node|wasm)$/;

interface Tree {
  files: string[];
  /** Packages that are found through a symbolic link, and where they are. */
  links: Map<string, string>;
}

function filesUnder(folder: string): string[] {
  return fs.readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (entry.isFile()) return [path];
    return entry.isDirectory() && entry.name !== 'node_modules' ? filesUnder(path) : [];
  });
}

/** Where Node finds the packages that the one in `folder` needs. An optional one may be missing. */
function dependenciesOf(folder: string): string[] {
  const manifest = join(folder, 'package.json');
  const { dependencies, optionalDependencies, peerDependencies } = JSON.parse(fs.readFileSync(manifest, 'utf8'));
  const places = createRequire(manifest).resolve.paths('any-package') ?? [];
  return Object.keys({ ...dependencies, ...optionalDependencies, ...peerDependencies }).flatMap(
    (name) => places.map((place) => join(place, name)).find((path) => fs.existsSync(join(path, 'package.json'))) ?? [],
  );
}

function listPackage(): Tree {
  const files = OWN_FOLDERS.flatMap((name) => filesUnder(packagePath('dist', name)));
  files.push(packagePath('package.json'), packagePath('openapi.yaml'));
  const links = new Map<string, string>();
  const folders = new Set([packagePath()]);
  for (const folder of folders) {
    for (const found of dependenciesOf(folder)) {
      const real = fs.realpathSync(found);
      if (real !== found) links.set(found, real);
      if (!folders.has(real)) files.push(...filesUnder(real).filter((path) => LOADABLE.test(path)));
      folders.add(real);
    }
  }
  return { files, links };
}

function canRead(files: string[], { uid }: Account): boolean {
  try {
    asUser(uid, () => {
      for (const path of files) fs.closeSync(fs.openSync(path, 'r'));
    });
    return true;
  } catch {
    return false;
  }
}

function copyTree({ files, links }: Tree, root: string, { uid, gid }: Account): void {
  const made = new Set([root]);
  function place(path: string, make: (path: string) => void): void {
    if (!made.has(dirname(path))) place(dirname(path), fs.mkdirSync);
    make(path);
    fs.lchownSync(path, uid, gid);
    made.add(path);
  }
  for (const file of files) place(join(root, file), (path) => fs.copyFileSync(file, path));
  for (const [link, real] of links) place(join(root, link), (path) => fs.symlinkSync(join(root, real), path));
  // Last, so that the user can touch nothing while root is still writing. It is the user's so that it can be removed.
  fs.chownSync(root, uid, gid);
}

/** Null if no copy is needed. One that is made is removed when the process exits. */
export function copyPackageIfUnreadable(account: Account): { path: string; serviceUrl: string } | null {
  const tree = listPackage();
  if (canRead(tree.files, account)) return null;
  try {
    const root = fs.mkdtempSync(join(tmpdir(), 'guardzone-package-'));
    process.once('exit', () => {
      try {
        fs.rmSync(root, { recursive: true });
      } catch {
        // The folder above may not let the user remove the last, empty one.
      }
    });
    copyTree(tree, root, account);
    const service = join(root, packagePath('dist', 'src', 'service', 'service.js'));
    if (!canRead([service], account)) throw new Error(`the user may not enter ${tmpdir()}`);
    return { path: root, serviceUrl: pathToFileURL(service).href };
  } catch (error) {
    const problem = `The user ${quote(account.name)} cannot read ${packagePath()}, and a copy failed: ${reasonOf(error)}.`;
    throw new Error(`${problem} Install Guardzone where that user can read it.`);
  }
}
