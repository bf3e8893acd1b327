import { loadLibrary } from '../../base/bundled';
import { FormatError, messageOf } from '../../base/errors';
import { printable } from '../../base/text';
import type * as Library from './xml.library';

export type Element = Library.Element;

/** The root of a document that a stub sent. */
export function parseXml(name: string, text: string): Element {
  const { parse } = loadLibrary<typeof Library>('xml');
  let problem = 'it is empty';
  try {
    // Some stubs put white space before the declaration, or a zero byte after the document.
    const root = parse(text.replaceAll('\0', '').trim());
    if (root) return root;
  } catch (error) {
    problem = error instanceof RangeError ? 'it is nested too deeply' : messageOf(error).split('\n')[0];
  }
  throw new FormatError(printable(name), printable(problem));
}
