import { crc32, deflateRawSync } from 'node:zlib';

/** A zip archive. `sizes` replaces the size that an entry declares. */
export function zipOf(entries: Record<string, string>, sizes: Record<string, number> = {}): Buffer {
  const little = (...fields: [value: number, bytes: number][]) =>
    Buffer.concat(fields.map(([value, bytes]) => Buffer.from(Uint32Array.of(value).buffer).subarray(0, bytes)));
  const [bodies, directory]: [Buffer[], Buffer[]] = [[], []];
  for (const [name, text] of Object.entries(entries)) {
    const packed = deflateRawSync(text);
    const size = sizes[name] ?? Buffer.byteLength(text);
    const shared = little([20, 4], [8, 2], [0, 4], [crc32(text), 4], [packed.length, 4], [size, 4], [name.length, 4]);
    const place = little([0, 4], [0, 2], [0, 4], [Buffer.concat(bodies).length, 4]);
    directory.push(little([0x02014b50, 4], [20, 2]), shared, place, Buffer.from(name));
    bodies.push(little([0x04034b50, 4]), shared, Buffer.from(name), packed);
  }
  const [body, index] = [Buffer.concat(bodies), Buffer.concat(directory)];
  const count = Object.keys(entries).length;
  const end = little([0x06054b50, 4], [0, 4], [count, 2], [count, 2], [index.length, 4], [body.length, 4], [0, 2]);
  return Buffer.concat([body, index, end]);
}

/** The parts of a workbook, from the XML of each sheet's rows. Style 1 shows a date, and style 2 three digits. */
export function workbookParts(sheets: Record<string, string>, strings: string[] = [], properties = '') {
  const names = Object.keys(sheets);
  const link = (id: string, type: string, target: string) =>
    `<Relationship Id="${id}" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/${type}" Target="${target}"/>`;
  return {
    'xl/workbook.xml': `<workbook xmlns:r="r">${properties}<sheets>${names.map((name, at) => `<sheet name="${name}" sheetId="9" r:id="s${at}"/>`).join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${names.map((_name, at) => link(`s${at}`, 'worksheet', `/xl/worksheets/${at}.xml`)).join('')}${link('a', 'sharedStrings', 'sharedStrings.xml')}${link('b', 'styles', 'styles.xml')}</Relationships>`,
    'xl/sharedStrings.xml': `<sst>${strings.map((item) => `<si>${item}</si>`).join('')}</sst>`,
    'xl/styles.xml': `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="000"/></numFmts><cellXfs><xf numFmtId="0"/><xf numFmtId="22"></xf><xf numFmtId="164"/></cellXfs></styleSheet>`,
    ...Object.fromEntries(
      names.map((name, at) => [
        `xl/worksheets/${at}.xml`,
        `<worksheet><sheetData>${sheets[name]}</sheetData></worksheet>`,
      ]),
    ),
  };
}
