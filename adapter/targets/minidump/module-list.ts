import type { AddressRange } from '../../base/search';
import { fieldText } from '../../binary/cursor';
import { lastName } from '../../symbols/files/host-paths';
import { type MinidumpFile, readLocation } from './minidump-file';

const MODULE_SIZE = 108;
const CODEVIEW_OFFSET = 76;
const MAX_CODEVIEW_SIZE = 1024;
const MAX_LISTED_MODULES = 8192;
const GUID_SIZE = 16;

export interface ListedModule extends AddressRange {
  readonly path: string;
  /** What its symbols are filed under: the name of its PDB, or else its own. */
  readonly debugName: string;
  /** Breakpad's: a GUID and an age, in hex. */
  readonly debugId?: string;
  /** The ELF build ID or what stands in for it, the Mach-O UUID, or the PDB's GUID. */
  readonly identifier?: Buffer;
}

/** A GUID is written with its first three fields as numbers. */
function guidText(identifier: Buffer): string {
  const guid = Buffer.concat([identifier], GUID_SIZE);
  for (const [start, end] of [
    [0, 4],
    [4, 6],
    [6, 8],
  ])
    guid.subarray(start, end).reverse();
  return guid.toString('hex').toUpperCase();
}

function parseCodeView(record: Buffer): Partial<ListedModule> {
  const signature = record.toString('latin1', 0, 4);
  if (signature === 'LEpB' && record.subarray(4).some(Boolean)) {
    const identifier = record.subarray(4);
    return { identifier, debugId: `${guidText(identifier)}0` };
  }
  const age = (offset: number) => record.readUInt32LE(offset).toString(16).toUpperCase();
  const named = (offset: number) => {
    const debugName = lastName(fieldText(record.subarray(offset)));
    return debugName ? { debugName } : {};
  };
  if (signature === 'RSDS' && record.length >= 24) {
    const identifier = record.subarray(4, 20);
    return identifier.some(Boolean) ? { identifier, debugId: guidText(identifier) + age(20), ...named(24) } : {};
  }
  if (signature === 'NB10' && record.length >= 16) return { debugId: age(8).padStart(8, '0') + age(12), ...named(16) };
  return {};
}

/** `MINIDUMP_MODULE`. Every writer lists the program first. */
export function listModules(file: MinidumpFile): ListedModule[] {
  const entries = file.list('module list', MODULE_SIZE);
  if (entries.length > MAX_LISTED_MODULES) file.warn(`only the first ${MAX_LISTED_MODULES} of its modules are read`);
  return entries.slice(0, MAX_LISTED_MODULES).map((entry) => {
    const [start, size, path] = [entry.u64(), entry.u32(), file.string(entry.seek(20).u32())];
    const { offset, size: recordSize } = readLocation(entry.seek(CODEVIEW_OFFSET));
    const record = Buffer.from(file.bytes({ offset, size: Math.min(recordSize, MAX_CODEVIEW_SIZE) }));
    return {
      start,
      end: start + BigInt(size),
      path,
      debugName: lastName(path).replace(/ \(deleted\)$/, ''),
      ...parseCodeView(record),
    };
  });
}
