import { gunzipSync } from 'node:zlib';
import { Profile } from 'pprof-format';
import type { Client } from './client.ts';

export const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);

/** Each sample has its stack as "file:line", innermost first, and its values by their types' names. */
export async function readPprof(client: Client, path: string) {
  const response = await client.fetch(path);
  const profile = Profile.decode(gunzipSync(await response.arrayBuffer()));
  const text = (index: number | bigint) => profile.stringTable.strings[Number(index)];
  const functions = new Map(profile.function.map((one) => [one.id, one]));
  const places = new Map(
    profile.location.map(({ id, line: [at] }) => [id, `${text(functions.get(at.functionId).filename)}:${at.line}`]),
  );
  const names = profile.sampleType.map(({ type }) => text(type));
  const samples = profile.sample.map(({ locationId, value }) => ({
    stack: locationId.map((id) => places.get(id)),
    values: Object.fromEntries(names.map((name, index) => [name, Number(BigInt.asIntN(64, BigInt(value[index])))])),
  }));
  return {
    types: profile.sampleType.map(({ type, unit }) => `${text(type)}/${text(unit)}`),
    samples,
    totals: Object.fromEntries(names.map((name) => [name, sum(samples.map(({ values }) => values[name]))])),
  };
}
