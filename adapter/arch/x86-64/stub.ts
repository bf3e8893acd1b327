import { names, numbered } from '../../registers/tables';
import { type Machine, valueOf } from '../effects';
import { type Unsteppable, sized, type StubIdentity, type StubRegisters, type StubRules } from '../stub';

/** `rt_sigreturn`, `clone` and `clone3`: one thread, and no other, must arrive at the next instruction. */
const IRREGULAR_CALLS = [15n, 56n, 435n];
/** `AT_HWCAP` is CPUID.1:EDX, and only Intel sets this bit. */
const SELF_SNOOP = 1n << 27n;
const INT3 = 0xcc;
const STACK_TOP = 7n << 11n;

function isSystemCallAt({ code }: Pick<Machine, 'code'>, address: bigint): boolean {
  const [first, second] = code.read(address, 2);
  return first === 0x0f && second === 0x05;
}

function unsteppable(machine: Machine): Unsteppable | undefined {
  const pc = valueOf(machine, 'pc');
  if (machine.code.read(pc, 1)[0] === INT3) return { cause: 'trap', exitAddresses: [] };
  const isSystemCall = isSystemCallAt(machine, pc) && !IRREGULAR_CALLS.includes(valueOf(machine, 'rax'));
  return isSystemCall ? { cause: 'systemCall', exitAddresses: [pc + 2n] } : undefined;
}

/** Before 8.2, QEMU counts `st0` from the x87's first register and not from the top of its stack. */
function misplaced(name: string, registers: StubRegisters): string | undefined {
  const status = /^st\d$/.test(name) ? registers.read('fstat') : 0n;
  if ((status & STACK_TOP) === 0n) return undefined;
  const physical = `st${(Number(name[2]) + Number((status & STACK_TOP) >> 11n)) % 8}`;
  // With the top at zero, every version agrees.
  registers.write('fstat', status & ~STACK_TOP);
  const value = registers.read(physical);
  registers.write('fstat', status);
  return registers.read(name) === value ? undefined : physical;
}

function isMisreported(name: string, { isQemu, isOldGdbserver, capabilities }: StubIdentity): boolean {
  if (isQemu) return names('ftag fiseg fioff foseg fooff fop').includes(name);
  // Until version 14, gdbserver looks for what follows AVX where Intel's CPUs save it.
  const isIntel = ((capabilities ?? SELF_SNOOP) & SELF_SNOOP) !== 0n;
  return isOldGdbserver && !isIntel && /^(k\d|zmm\d+h|[xy]mm(1[6-9]|[23]\d)h?|pkru)$/.test(name);
}

export function stubRules(): StubRules {
  return {
    architectureName: /^(i386:x86-64|x86_64$)/,
    undescribed: () => [
      ...sized([...names('rax rbx rcx rdx rsi rdi rbp rsp'), ...numbered('r', 8, 8), 'rip'], 8),
      ...sized(names('eflags cs ss ds es fs gs'), 4),
      ...sized(numbered('st', 8), 10),
      ...sized(names('fctrl fstat ftag fiseg fioff foseg fooff fop'), 4),
      ...sized(numbered('xmm', 16), 16),
      ['mxcsr', 4],
    ],
    breakpointKind: () => 1,
    isMisreported,
    unsteppable,
    systemCalls: {
      number: 'rax',
      result: 'rax',
      preserved: names('rdx rbx rsp rbp rsi rdi r8 r9 r10'),
      distance: -2,
      endedByHandlers: [7, 23, 34, 35, 128, 130, 230, 232, 270, 271, 281],
      sizeOfCallBefore: (machine) => (isSystemCallAt(machine, valueOf(machine, 'pc') - 2n) ? 2 : undefined),
    },
    qemu: { command: 'qemu-x86_64', misplaced },
  };
}
