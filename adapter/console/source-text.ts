import { unlessDamaged } from '../base/errors';
import { remembered } from '../base/lazy';
import { linesOf, readTextFile } from '../binary/text-file';
import type { SourcePosition } from '../dwarf/die';
import type { Session } from '../session/session';

const MAX_SOURCE_MIB = 16;

/** Gives the text of source lines, and reads each file once. */
export function sourceReader({ sources, reporter }: Session): (position: SourcePosition) => string | undefined {
  const files = new Map<string, string[]>();
  const read = (path: string) => {
    const local = sources.find(path)?.path;
    const warn = ({ message }: Error) => reporter.warn(message);
    return (local && unlessDamaged(() => linesOf(readTextFile(local, MAX_SOURCE_MIB)), warn)) || [];
  };
  return ({ path, line }) => remembered(files, path, () => read(path))[line - 1]?.replaceAll('\t', '    ');
}
