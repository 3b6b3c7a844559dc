// Reads pipeline.yaml into settings that remember their lines. It is loaded only where that file exists.
import { readFileSync } from 'node:fs';
import { isMap, isScalar, isSeq, LineCounter, type Node, parseDocument, type YAMLMap } from 'yaml';
import { type PipelineError, usageError } from '../../runtime/errors.ts';
import { projectFile, type Setting } from '../../terminal/project-file.ts';
import { decodeText } from '../settings.ts';

export const settingError = ({ line }: { line: number }, problem: string): PipelineError =>
  usageError(`${projectFile} line ${line}: ${problem}`);

export function readProjectFile(): Setting[] {
  const lines = new LineCounter();
  const text = decodeText(readFileSync(projectFile)).replace(/^\uFEFF/, '');
  // Every value stays text, for its flag to parse: Norway's `NO` is no boolean, and `015B` no number.
  const document = parseDocument(text, { schema: 'failsafe', lineCounter: lines, prettyErrors: false });
  const at = (offset = 0): { line: number } => lines.linePos(offset);
  const [error] = document.errors;
  if (error) throw settingError(at(error.pos[0]), `${error.message}.`);

  function settingsOf(map: YAMLMap, section?: string): Setting[] {
    return map.items.flatMap(({ key: keyNode, value }) => {
      const { line } = at((keyNode as Node | null)?.range?.[0]);
      const key = isScalar(keyNode) ? String(keyNode.value) : '';
      if (isMap(value) && section === undefined)
        return [{ section: key, key: '', values: [], line }, ...settingsOf(value, key)];
      const items = isSeq(value) ? value.items : value === null ? [] : [value];
      if (!items.every(isScalar)) throw settingError({ line }, `${key} takes a value, or a list of values.`);
      return { section, key, values: items.map((item) => String(item.value ?? '')).filter(Boolean), line };
    });
  }
  const { contents } = document;
  if (contents === null || (isScalar(contents) && !contents.value)) return [];
  if (!isMap(contents)) throw settingError(at(contents.range?.[0]), 'write one setting a line, as `quota: 1000`.');
  return settingsOf(contents);
}
