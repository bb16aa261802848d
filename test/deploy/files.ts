import { readFileSync } from 'node:fs';
import { parse } from 'yaml';
import { packagePath } from '../../sandboxes/paths.ts';

export const deployPath = (name: string): string => packagePath('deploy', name);
export const readText = (name: string): string => readFileSync(deployPath(name), 'utf8');
/** JSON is YAML too. */
export const readYaml = (name: string) => parse(readText(name));
