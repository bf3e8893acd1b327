import { loadLibrary } from '../base/bundled';
import { FormatError, messageOf } from '../base/errors';
import { printable } from '../base/text';
import { FileSource } from './file-source';
import { readTextFile } from './text-file';
import type * as Library from './xml-parser.library';

export type Element = Library.Element;

/** The root of a document. `name` is for errors. */
export function parseXml(name: string, text: string): Element {
  const { parse } = loadLibrary<typeof Library>('xml-parser');
  // Some stubs and editors put white space before the declaration, or a zero byte after the document.
  const document = text
    .replaceAll('\0', '')
    .replace(/\r\n?/g, '\n')
    .replace(/^[\s\ufeff]*<\?xml[^>]*>/, (declaration) => declaration.replace(/[^\n]/g, ' '));
  let problem = 'it is empty';
  try {
    const root = parse(document);
    if (root) return root;
  } catch (error) {
    problem = error instanceof RangeError ? 'it is nested too deeply' : messageOf(error).split('\n')[0];
  }
  throw new FormatError(printable(name), printable(problem));
}

function inCodePage(path: string, encoding: string): string {
  const source = new FileSource(path);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(source.read(0, source.size));
  } catch {
    throw new FormatError(
      path,
      `it cannot be read as ${printable(encoding)}. Save it as UTF-8, or declare its encoding`,
    );
  } finally {
    source.close();
  }
}

/** In UTF-8, UTF-16, or the encoding that the file declares. */
export function readXmlFile(path: string, limitMiB: number): Element {
  const text = readTextFile(path, limitMiB);
  const declared = /^\s*<\?xml[^>]*\sencoding\s*=\s*["']([^"']+)/.exec(text)?.[1] ?? 'UTF-8';
  // A stray byte in a comment changes nothing.
  const isUndecoded = text.includes('\ufffd') && text.replace(/<!--[^]*?(-->|$)/g, '').includes('\ufffd');
  return parseXml(path, isUndecoded ? inCodePage(path, declared) : text);
}
