import { UserError } from '../../base/errors';
import { contains, rangeAt } from '../../base/search';
import { hex } from '../../base/text';
import type { Module } from '../../symbols/module';
import type { MemoryRegion } from '../../targets/target';
import { AddressNotes } from '../address-notes';
import type { Command, Invocation } from '../command';
import { columns, wideAddress } from '../layout';
import { addressIn } from '../operands';

function symbolsOf(module: Module): string {
  if (module.hasDebugInfo) return 'debug info';
  return { found: 'no debug info', missing: 'file not found', mismatched: 'wrong build' }[module.status];
}

export const infoSharedLibrary: Command = {
  names: ['info sharedlibrary', 'image list', 'target modules list'],
  usage: '[PART-OF-NAME]',
  summary: 'List the program and its libraries',
  completes: 'modules',
  run({ operands, session, print }) {
    const rows = session.target.modules.all
      .filter(({ path }) => path.includes(operands))
      .map((module) => [
        ...[module.start, module.end].map((address) => wideAddress(session, address)),
        ...[symbolsOf(module), module.buildId ?? '-', module.path],
      ]);
    if (rows.length === 0)
      return print(operands ? `No module has "${operands}" in its path.` : 'No modules are known.');
    for (const line of columns([['From', 'To', 'Symbols', 'Build ID', 'Path'], ...rows])) print(line);
  },
};

function listRegions(regions: readonly MemoryRegion[], { session, print }: Invocation): void {
  const notes = new AddressNotes(session);
  const owners = new Map<bigint | undefined, number[]>();
  for (const { sp, number } of notes.byStackPointer()) {
    const start = rangeAt(session.target.regions(), sp)?.start;
    owners.set(start, [...(owners.get(start) ?? []), number]);
  }
  const contents = (region: MemoryRegion) => {
    const threads = owners.get(region.start);
    if (region.file) return region.file.path;
    if (threads) return `[has the stack of thread ${threads.join(', ')}]`;
    if (region.start === notes.initialStack()) return '[stack]';
    return session.target.modules.all.find((module) => contains(module, region.start))?.path ?? '';
  };
  const rows = regions.map((region) => {
    const { start, end, file, readable, writable, executable } = region;
    const permissions = (readable ? 'r' : '-') + (writable ? 'w' : '-') + (executable ? 'x' : '-');
    const range = [wideAddress(session, start), wideAddress(session, end), hex(end - start)];
    return [...range, file ? hex(file.offset) : '', permissions, contents(region)];
  });
  for (const line of columns([['Start', 'End', 'Size', 'Offset', 'Access', 'Contents'], ...rows])) print(line);
}

function regionsOf({ session }: Invocation): readonly MemoryRegion[] {
  const regions = session.target.regions();
  if (regions.length === 0) throw new UserError('This target does not say how its memory is mapped.');
  return regions;
}

export const infoMappings: Command = {
  names: ['info proc mappings'],
  usage: '',
  summary: 'List the regions of memory',
  run: (invocation) => listRegions(regionsOf(invocation), invocation),
};

export const memoryRegion: Command = {
  names: ['memory region'],
  usage: 'ADDRESS | --all',
  summary: 'Show the region of memory that holds an address',
  completes: 'expressions',
  async run(invocation) {
    const { operands, context, print } = invocation;
    const regions = regionsOf(invocation);
    if (operands === '--all' || operands === '-a') return listRegions(regions, invocation);
    const address = await addressIn(operands, context);
    const region = rangeAt(regions, address);
    if (region) listRegions([region], invocation);
    else print(`${hex(address)} is not mapped.`);
  },
};
