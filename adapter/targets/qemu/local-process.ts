// What can be done from outside to a user-mode QEMU on this machine, which runs only on Linux and the BSDs.
import { readFileSync, realpathSync } from 'node:fs';
import { basename } from 'node:path';
import type { Reporter } from '../../base/reporter';
import { type AddressRange, contains } from '../../base/search';
import { SegmentFlag, SegmentType } from '../../elf/headers';
import type { Module } from '../../symbols/module';
import type { LiveTarget } from '../live-target';
import type { StubAddress } from '../remote/address';
import type { Interrupter } from '../remote/resumer';
import { parseMemoryMap } from '../linux/memory-map';
import type { StubProcess } from '../remote/remote-target';
import type { MemoryRegion } from '../target';

/**
 * From 8.2 on, QEMU catches only the signals that dump core. Of those, SIGILL, SIGFPE and SIGSEGV may land on its own
 * helper thread and kill it, and programs often ignore SIGQUIT.
 */
const PAUSE_SIGNAL = { name: 'SIGBUS', inProtocol: 10 };
const PAGE = 4096n;

function processFile(id: number, name: string): string {
  try {
    return readFileSync(`/proc/${id}/${name}`, 'utf8');
  } catch {
    return '';
  }
}

/** Sends a signal to a process, or with a negative id to a group, that may have ended already. */
export function signalIfAlive(id: number, signal: string): void {
  try {
    process.kill(id, signal);
  } catch {
    // It has ended, which the connection will show.
  }
}

/** QEMU's user mode reads nothing from its socket while the program runs, but it does stop for a signal. */
function interrupterOf(id: number, reporter: Reporter): Interrupter {
  return {
    signal: PAUSE_SIGNAL.inProtocol,
    send: () => signalIfAlive(id, PAUSE_SIGNAL.name),
    overdue: () => reporter.warn(`QEMU cannot pause a program while it blocks or ignores ${PAUSE_SIGNAL.name}.`),
  };
}

function codeRanges({ segments, bias }: Module): AddressRange[] {
  return segments
    .filter(({ type, flags }) => type === SegmentType.load && flags & SegmentFlag.execute)
    .map(({ address, memorySize }) => ({
      start: (address + bias) & -PAGE,
      end: (address + bias + memorySize + PAGE - 1n) & -PAGE,
    }));
}

/** QEMU only reads the program's code, so the host does not mark it, and joins it with the constants beside it. */
function splitAtCode(region: MemoryRegion, code: readonly AddressRange[]): MemoryRegion[] {
  const edges = code.flatMap(({ start, end }) => [start, end]).filter((edge) => contains(region, edge));
  const starts = [...new Set([region.start, ...edges])].sort((a, b) => Number(a - b));
  return starts.map((start, at) => ({
    ...region,
    start,
    end: starts.at(at + 1) ?? region.end,
    executable: code.some((range) => contains(range, start)),
    file: region.file && { ...region.file, offset: region.file.offset + Number(start - region.start) },
  }));
}

/** The program's memory is those of QEMU's own mappings that the stub will read, at a fixed distance. */
function guestRegions(id: number, { modules, memory }: LiveTarget): MemoryRegion[] {
  const host = parseMemoryMap(processFile(id, 'maps'));
  const { program } = modules;
  const path = program?.file && realpathSync(program.file.name);
  const first = host.find(({ file }) => file !== undefined && file.path === path);
  if (!program || !first) return [];
  const distance = first.start - (program.start & -PAGE);
  const code = modules.all.flatMap(codeRanges);
  return host
    .map((region) => ({ ...region, start: region.start - distance, end: region.end - distance }))
    .filter(({ start, readable }) => readable && memory.read(start, 1).length > 0)
    .flatMap((region) => splitAtCode(region, code));
}

export function localQemu(id: number, reporter: Reporter): StubProcess {
  return { id, interrupter: interrupterOf(id, reporter), regions: (target) => guestRegions(id, target) };
}

/**
 * For a user-mode QEMU that someone else started. Its first thread's id is its process id, which is trusted only if
 * that process is a QEMU that was told to listen at this very address.
 */
export function attachedQemu(threadId: number, address: StubAddress, reporter: Reporter): StubProcess {
  const [command, ...args] = processFile(threadId, 'cmdline').split('\0');
  const listensAt = basename(command).startsWith('qemu-') && args.includes('-g') ? args[args.indexOf('-g') + 1] : '';
  const isSame =
    'path' in address
      ? basename(listensAt) === basename(address.path)
      : listensAt === String(address.port) && ['localhost', '127.0.0.1', '::1'].includes(address.host);
  if (isSame) return localQemu(threadId, reporter);
  const send = () => reporter.warn("QEMU's user mode cannot be paused from another machine. Send it a signal there.");
  return { interrupter: { send, overdue() {} } };
}
