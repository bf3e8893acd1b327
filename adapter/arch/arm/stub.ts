import { type ByteOrder, type DataModel, decodeUnsigned } from '../../binary/integers';
import type { ElfFile } from '../../elf/elf-file';
import { numbered } from '../../registers/tables';
import { valueOf } from '../effects';
import { type BreakpointSite, sized, type StubRules } from '../stub';
import { effectRules, unsteppable } from './effects';
import { fetchInstruction, isInThumbState } from './effects/instruction';
import { interpreter } from './interpreter';
import { secondQemu } from './second-qemu/rules';
import { A_PROFILE, statusRegister } from './status';

const EF_ARM_BE8 = 0x00800000;
const Kind = { thumb16: 2, thumb32: 3, arm: 4 };
/** `svc 0` */
const SVC = { thumb: { size: 2, word: 0xdf00n }, arm: { size: 4, word: 0xef000000n } };
/** Sixteen registers and the status. A longer reply has the FPA's registers between them. */
const CORE_SIZE = 68;

function breakpointKind(site: BreakpointSite, order: ByteOrder): number {
  const { address, isThumb = isInThumbState(site), registers, code } = site;
  if (!isThumb && address % 4n === 0n && !statusRegister(registers.description).alwaysThumb) return Kind.arm;
  const isWide = code.read(address, 4).length === 4 && fetchInstruction(code, order, address, true).size === 4;
  return isWide ? Kind.thumb32 : Kind.thumb16;
}

export function stubRules({ byteOrder }: DataModel, file?: ElfFile): StubRules {
  const codeOrder = (file?.header.flags ?? EF_ARM_BE8) & EF_ARM_BE8 ? 'little' : byteOrder;
  return {
    architectureName: /^(arm|iwmmxt|xscale)/,
    undescribed: (size) => [
      ...sized([...numbered('r', 13), 'sp', 'lr', 'pc'], 4),
      ...sized([''], size > CORE_SIZE ? 8 * 12 + 4 : 0),
      ['cpsr', 4],
    ],
    breakpointKind: (site) => breakpointKind(site, codeOrder),
    enter(address, registers) {
      // An even address leaves the state alone, since the PC of Thumb code is even too.
      if (address & 1n) registers.write('cpsr', registers.read('cpsr') | BigInt(A_PROFILE.thumbBit));
      return address & ~1n;
    },
    stopsBeforeAccess: true,
    unsteppable: (machine) => unsteppable(machine, codeOrder),
    systemCalls: {
      number: 'r7',
      result: 'r0',
      preserved: [...numbered('r', 12, 1), 'sp', 'lr'],
      distance: -1,
      endedByHandlers: [29, 142, 162, 168, 177, 179, 252, 265, 335, 336, 346, 407, 413, 414, 421],
      sizeOfCallBefore(machine) {
        const { size, word } = isInThumbState(machine) ? SVC.thumb : SVC.arm;
        const bytes = machine.code.read(valueOf(machine, 'pc') - BigInt(size), size);
        return decodeUnsigned(bytes, codeOrder) === word ? size : undefined;
      },
    },
    qemu: { command: byteOrder === 'big' ? 'qemu-armeb' : 'qemu-arm' },
    board: (frames) => (require('./board') as typeof import('./board')).boardRules(frames),
    effects: effectRules(codeOrder),
    interpreter: byteOrder === 'little' ? interpreter : undefined,
    secondQemu: byteOrder === 'little' ? secondQemu : undefined,
  };
}
