// Scans the units of a large file on several threads. Each unit's table is the same whichever thread makes it.
import type * as Os from 'node:os';
import type * as Threads from 'node:worker_threads';
import { workerScript } from '../../base/bundled';
import { FormatError } from '../../base/errors';
import type { ByteOrder } from '../../binary/integers';
import { SectionData } from '../../elf/section-data';
import { Dwarf, type DwarfOwner } from '../dwarf';
import { type NameTable, scanNames } from './name-table';

const SCANNED_SECTIONS = ['info', 'abbrev', 'str', 'str_offsets', 'line_str', 'aranges'];
/** Beyond this, threads mostly wait for memory. */
const MAX_WORKERS = 7;
const LOAD_STEP = 1 << 20;

type SectionBytes = Partial<Record<string, Uint8Array>>;

export interface ScanJob {
  readonly byteOrder: ByteOrder;
  readonly sections: SectionBytes;
  readonly alternate?: SectionBytes;
  /** Of the units in `.debug_info`. */
  readonly offsets: readonly number[];
  /** One shared number: the position in `offsets` of the next unit that nobody has taken. */
  readonly next: Int32Array;
}

/** A unit's offset and its table. */
export type ScanResult = [number, NameTable];

export function spareThreads(): number {
  return Math.min(MAX_WORKERS, (require('node:os') as typeof Os).availableParallelism() - 1);
}

/**
 * The tables of `.debug_info`, by unit offset. Split and damaged units are left out. Any that a worker still has in
 * hand at the end is scanned again here: nobody waits for a worker, so one that fails costs nothing but time.
 */
export function scanShared(dwarf: Dwarf, workerCount: number, advance: (fraction: number) => void) {
  const { Worker, MessageChannel, receiveMessageOnPort } = require('node:worker_threads') as typeof Threads;
  const job = jobFor(dwarf, () => advance(0));
  const ports = Array.from({ length: workerCount }, () => {
    const { port1, port2: port } = new MessageChannel();
    const worker = new Worker(workerScript('name-scan'), { workerData: { job, port }, transferList: [port] });
    worker.on('error', () => {}).unref();
    return port1;
  });
  const tables = new Map<number, NameTable>();
  try {
    for (const [offset, table] of takeUnits(job)) {
      tables.set(offset, table);
      advance(offset / dwarf.required('info').size);
    }
    for (const port of ports) {
      for (let sent = receiveMessageOnPort(port); sent; sent = receiveMessageOnPort(port))
        tables.set(...(sent.message as ScanResult));
    }
    const offsets = workerCount > 0 ? job.offsets.filter((offset) => !tables.has(offset)) : [];
    for (const [offset, table] of takeUnits({ ...job, offsets, next: new Int32Array(1) })) tables.set(offset, table);
    return tables;
  } finally {
    Atomics.store(job.next, 0, job.offsets.length);
    for (const port of ports) port.close();
  }
}

/** Scans units until none is left. The entries are read through objects of its own, which are garbage afterwards. */
export function* takeUnits(job: ScanJob): Generator<ScanResult> {
  const info = dwarfOver(job).info();
  if (!info) return;
  const takeIndex = () => Atomics.add(job.next, 0, 1);
  for (let index = takeIndex(); index < job.offsets.length; index = takeIndex()) {
    const rows: number[] = [];
    try {
      const unit = info.at(job.offsets[index]);
      if (unit.dwoName !== undefined) continue;
      scanNames(unit, rows);
    } catch (error) {
      if (error instanceof FormatError) continue;
      throw error;
    }
    yield [job.offsets[index], new Int32Array(rows)];
  }
}

function jobFor(dwarf: Dwarf, mayCancel: () => void): ScanJob {
  const whole = (section: SectionData | undefined) => {
    for (let start = 0; section && start < section.size; start += LOAD_STEP) {
      section.load(start, start + LOAD_STEP);
      mayCancel();
    }
    return section?.load();
  };
  const bytesOf = (file: Dwarf) =>
    Object.fromEntries(SCANNED_SECTIONS.map((name) => [name, whole(file.section(name))]));
  const alternate = dwarf.owner.alternate();
  return {
    byteOrder: dwarf.required('info').byteOrder,
    sections: bytesOf(dwarf),
    alternate: alternate && bytesOf(alternate),
    offsets: dwarf.info()?.offsets() ?? [],
    next: new Int32Array(new SharedArrayBuffer(4)),
  };
}

function dwarfOver({ byteOrder, sections, alternate }: ScanJob): Dwarf {
  const open = (all: SectionBytes) => {
    const named = (name: string) => {
      const bytes = all[name.slice('.debug_'.length)];
      return bytes ? [new SectionData(name, byteOrder, Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length))] : [];
    };
    return new Dwarf({ fileName: '', named }, owner);
  };
  const owner: DwarfOwner = {
    bias: 0n,
    isLinked: () => true,
    alternate: () => alternateDwarf,
    splitUnit: () => undefined,
    damaged() {},
  };
  const alternateDwarf = alternate && open(alternate);
  return open(sections);
}
