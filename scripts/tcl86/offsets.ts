// Has the C compiler work out the numbers that sandboxes/tcl86/offsets.ts asks for.
import { entriesOf, tableExport, WANTED } from '../../sandboxes/tcl86/offsets.ts';

export function addOffsetTables(files: Map<string, Buffer>): void {
  Object.entries(WANTED).forEach(([file, wanted], index) => {
    const source = files.get(file);
    if (source === undefined) throw new Error(`There is no ${file} to take offsets from.`);
    const values = entriesOf(wanted).map(({ expression }) => `(intptr_t) ${expression}`);
    const table = `
      __attribute__((export_name("${tableExport(file)}"))) const intptr_t *GzOffsets${index}(void) {
        static const intptr_t table[] = {${values.join(', ')}};
        return table;
      }\n`;
    files.set(file, Buffer.concat([source, Buffer.from(table)]));
  });
}
