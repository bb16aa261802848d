// `npm run openapi`: writes openapi.yaml anew. A test fails while it is stale.
import { writeFile } from 'node:fs/promises';
import { packagePath } from '../sandboxes/paths.ts';
import { openApiYaml } from '../src/http/openapi.ts';

await writeFile(packagePath('openapi.yaml'), openApiYaml());
