// The files of Tcl's own suite that the build's edits could most easily break. `npm run conformance` runs the rest.
import { expect, test } from 'vitest';
import { readSuite } from '../../scripts/conformance/tcl/files.ts';
import { inSandbox } from '../../scripts/conformance/tcl/runners.ts';
import { run } from './run.ts';

const suite = await readSuite();

test.each([
  ['compExpr-old.test', 183],
  ['coroutine.test', 56],
  ['error.test', 309],
  ['execute.test', 76],
  ['expr-old.test', 426],
  ['fileName.test', 122],
  ['fileSystem.test', 93],
  ['format.test', 257],
  ['ioTrans.test', 68],
  ['mathop.test', 349],
  ['oo.test', 276],
  ['scan.test', 179],
  ['source.test', 23],
  ['string.test', 575],
  ['trace.test', 278],
])('%s passes', (name, passingInTclsh) => {
  const verdicts = [...inSandbox(run, suite, name)];
  expect(verdicts.filter(([, { outcome }]) => outcome === 'failed')).toEqual([]);
  expect(verdicts.filter(([, { outcome }]) => outcome === 'passed').length).toBeGreaterThanOrEqual(passingInTclsh);
});
