// RISC-V in machine mode (the privileged specification, "Machine-Level CSRs").
import { UserError } from '../../base/errors';
import type { ElfFile } from '../../elf/elf-file';
import { SectionFlag, SectionType } from '../../elf/headers';
import type { RegisterValues } from '../../registers/register-values';
import type { BoardRules, FaultSite, Firmware } from '../board';
import { deadEndsOf, directCallee } from '../unwinding/dead-ends';
import { cpuFor, withVectorLength } from './qemu';
import { stepAt } from './stack-steps';
import { CAUSE_CODE, controlRegister, trapBase } from './traps';
import type { FrameRules } from '../frames';

/** `csrrw` on `mtvec` or `stvec`, whatever its registers. */
const VECTOR_WRITE = { mask: 0xfff0707f, words: [0x30501073, 0x10501073] };
const ENVIRONMENT_CALLS = [8n, 9n, 11n];

const installersByFile = new WeakMap<ElfFile, FaultSite[]>();

/** The instructions after those that set a trap vector. */
function installersIn(file: ElfFile): FaultSite[] {
  const sites = installersByFile.get(file) ?? [];
  if (installersByFile.has(file)) return sites;
  for (const section of file.sections()) {
    if (section.type !== SectionType.progbits || !(section.flags & SectionFlag.execute)) continue;
    const code = Buffer.from(file.storedBytes(section));
    for (let at = 0; at + 4 <= code.length; at += (code[at] & 3) === 3 ? 4 : 2) {
      if (!VECTOR_WRITE.words.includes(code.readInt32LE(at) & VECTOR_WRITE.mask)) continue;
      sites.push({ address: section.address + BigInt(at + 4), installsHandler: true });
    }
  }
  installersByFile.set(file, sites);
  return sites;
}

/** A handler that returns serves interrupts too, so it is left to run until it gives up. */
function handlerSites({ memory }: Firmware, frames: FrameRules, handler: bigint): FaultSite[] {
  const reader = {
    stepAt: (address: bigint) => stepAt(address, { memory }),
    calleeBefore: (address: bigint) => directCallee(frames.callBefore?.(address, memory)),
  };
  const { mayReturn, loops } = deadEndsOf(reader, handler);
  const isAbsent = memory.read(handler, 2).every((byte) => byte === 0);
  return isAbsent || !mayReturn ? [{ address: handler, isFinal: true }] : loops.map((address) => ({ address }));
}

function faultSites(firmware: Firmware, frames: FrameRules): FaultSite[] {
  const machine = trapBase(firmware.registers, 'm');
  if (machine === undefined) return [];
  const supervisor = trapBase(firmware.registers, 's');
  const handlers = supervisor ? [machine, supervisor] : [machine];
  return [...handlers.flatMap((handler) => handlerSites(firmware, frames, handler)), ...installersIn(firmware.file)];
}

function trapName(registers: RegisterValues, wordSize: number): string | undefined {
  const privilege =
    trapBase(registers, 's') === controlRegister(registers, 'pc') && trapBase(registers, 's') ? 's' : 'm';
  const cause = controlRegister(registers, `${privilege}cause`);
  if (cause === undefined || !controlRegister(registers, `${privilege}epc`)) return undefined;
  const code = cause & CAUSE_CODE;
  if (BigInt.asIntN(wordSize * 8, cause) < 0n) return `Interrupt ${code}`;
  return ENVIRONMENT_CALLS.includes(code) ? 'An environment call' : `Exception ${code}`;
}

export function boardRules(wordSize: number, frames: FrameRules): BoardRules {
  return {
    qemu: `qemu-system-riscv${wordSize * 8}`,
    qemuOptions: ['-bios', 'none'],
    cpuFor(program, chosen, { vectorLength, streamingVectorLength }, models) {
      if (streamingVectorLength !== undefined) throw new UserError('"streamingVectorLength" does not apply to RISC-V.');
      const cpu = chosen ?? cpuFor(program, models);
      return vectorLength === undefined ? cpu : withVectorLength(cpu ?? `rv${wordSize * 8}`, vectorLength / 8);
    },
    hasBootRom: true,
    faultSites: (firmware) => faultSites(firmware, frames),
    trapName: (registers) => trapName(registers, wordSize),
  };
}
