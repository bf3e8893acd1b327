// Cortex-M's vector table and exception numbers (Armv7-M Architecture Reference Manual, B1.5.2 and B1.5.3).
import { Unknown } from '../../base/unknown';
import { encodeInteger } from '../../binary/integers';
import { readUnsigned } from '../../binary/memory';
import { SectionFlag, SectionType } from '../../elf/headers';
import { readInteger, type RegisterValues } from '../../registers/register-values';
import type { BoardRules, FaultSite, Firmware, RegisterCopy } from '../board';
import type { FrameRules } from '../frames';
import type { StubRegisters } from '../stub';
import { deadEndsOf, directCallee } from '../unwinding/dead-ends';
import { resetAddress } from './frames-cortex-m';
import { thumbStepAt } from './stack-steps';

const VTOR = 0xe000ed08n;
const HARD_FAULT = 3;
/** MemManage, BusFault and UsageFault. Until the firmware enables them they arrive as a HardFault. */
const CONFIGURABLE_FAULTS = [4, 5, 6];
const FIRST_INTERRUPT = 16n;
const EXCEPTION_NAMES: Partial<Record<number, string>> = {
  2: 'NMI',
  11: 'SVCall',
  12: 'DebugMonitor',
  14: 'PendSV',
  15: 'SysTick',
};
const Xpsr = { exception: 0x1ffn, thumb: 1n << 24n, itState: 0x0600fc00n };
/** `mrs r0, psp` */
const READ_PSP = [0xef, 0xf3, 0x09, 0x80];
/** The narrow `wfi` and `wfe`, and the second halves of the wide ones. */
const WAITS = [0xbf30, 0xbf20, 0x8003, 0x8002];
/** No code can run from here up to external RAM, nor from the devices after it (B3.1). */
const isExecuteNever = (address: bigint) => (address >= 0x40000000n && address < 0x60000000n) || address >= 0xa0000000n;

const isCortexM = ({ description }: RegisterValues) => description.find('xpsr') !== undefined;

/** The program's own: the section that starts with a stack pointer and the address of some of its code. */
function ownTable({ file, memory }: Firmware): bigint | undefined {
  const loaded = file
    .sections()
    .filter(({ flags, type, size }) => flags & SectionFlag.alloc && type !== SectionType.nobits && size >= 8);
  const isCode = (pointer: bigint) =>
    loaded.some(
      ({ flags, address, size }) =>
        flags & SectionFlag.execute && pointer >= address && pointer < address + BigInt(size),
    );
  return loaded.find(({ address }) => isCode(resetAddress(address, memory) ?? -1n))?.address;
}

function faultSites(firmware: Firmware, frames: FrameRules): FaultSite[] {
  const { registers, memory } = firmware;
  if (!isCortexM(registers)) return [];
  const reader = {
    stepAt: (address: bigint) => thumbStepAt(address, memory),
    calleeBefore: (address: bigint) => directCallee(frames.callBefore?.(address | 1n, memory)),
  };
  // A boot loader's table is in force until the program installs its own. A Cortex-M0 has no VTOR.
  const current = readUnsigned(memory, VTOR);
  const tables = [ownTable(firmware) ?? [], current instanceof Unknown ? 0n : current].flat();
  const sitesOf = (exception: number) =>
    [...new Set(tables)].flatMap((table) => {
      const vector = readUnsigned(memory, table + BigInt(4 * exception));
      if (vector instanceof Unknown) return [];
      const address = vector & ~1n;
      return { address, isFinal: address === vector || !deadEndsOf(reader, address).mayReturn };
    });
  return [...sitesOf(HARD_FAULT), ...CONFIGURABLE_FAULTS.flatMap(sitesOf).filter(({ isFinal }) => isFinal)];
}

function trapName(registers: RegisterValues): string | undefined {
  const status = readInteger(registers, 'xpsr');
  const exception = status instanceof Unknown ? 0n : status & Xpsr.exception;
  if (exception === 0n) return undefined;
  if (exception >= FIRST_INTERRUPT) return `Interrupt ${exception - FIRST_INTERRUPT}`;
  return EXCEPTION_NAMES[Number(exception)] ?? `Exception ${exception}`;
}

function prepareStart(firmware: Firmware): bigint | undefined {
  const { registers, memory } = firmware;
  const table = isCortexM(registers) ? ownTable(firmware) : undefined;
  if (table === undefined) return undefined;
  const set = (name: string, value: bigint | Unknown) => {
    if (!(value instanceof Unknown))
      registers.write(registers.description.get(name), encodeInteger(value, 4, 'little'));
  };
  set('sp', readUnsigned(memory, table));
  // A reset with no table to boot from leaves the CPU out of Thumb state.
  set('xpsr', Xpsr.thumb);
  memory.write?.(VTOR, encodeInteger(table, 4, memory.byteOrder));
  return (resetAddress(table, memory) ?? 0n) & ~1n;
}

/** QEMU before 8.0 gives only the stack pointer that is in use. A handler is privileged, so it can read the other. */
function registerCopy(
  name: string,
  registers: StubRegisters,
  code: (address: bigint) => Uint8Array,
): RegisterCopy | undefined {
  if (name !== 'psp') return undefined;
  const [status, pc] = [registers.read('xpsr'), registers.read('pc')];
  if (!(status & Xpsr.exception) || !(status & Xpsr.thumb) || status & Xpsr.itState || isExecuteNever(pc))
    return undefined;
  // A CPU that sleeps would not finish the step.
  const [low, high] = code(pc - 2n);
  return WAITS.includes(low | (high << 8)) ? undefined : { code: Uint8Array.from(READ_PSP), destination: 'r0' };
}

export function boardRules(frames: FrameRules): BoardRules {
  return {
    qemu: 'qemu-system-arm',
    faultSites: (firmware) => faultSites(firmware, frames),
    trapName,
    prepareStart,
    registerCopy,
  };
}
