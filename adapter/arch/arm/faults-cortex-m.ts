// The fault status registers (Armv7-M Architecture Reference Manual, B3.2.15 to B3.2.18; SFSR is Armv8-M's).
import { hex } from '../../base/text';
import { Unknown } from '../../base/unknown';
import { type Memory, readUnsigned } from '../../binary/memory';
import { readInteger, type RegisterValues } from '../../registers/register-values';
import type { HardwareFault } from '../faults';

const ADDRESSES = {
  icsr: 0xe000ed04n,
  cfsr: 0xe000ed28n,
  hfsr: 0xe000ed2cn,
  mmfar: 0xe000ed34n,
  bfar: 0xe000ed38n,
  sfsr: 0xe000ede4n,
  sfar: 0xe000ede8n,
};
type StatusRegister = 'cfsr' | 'hfsr' | 'sfsr';
type AddressRegister = 'mmfar' | 'bfar' | 'sfar';

/** By exception number. */
const FAULT_EXCEPTIONS: Partial<Record<number, string>> = {
  3: 'HardFault',
  4: 'MemManage',
  5: 'BusFault',
  6: 'UsageFault',
  7: 'SecureFault',
};
const EXCEPTION_NUMBER = 0x1ffn;
const HFSR_FORCED = 1n << 30n;

/** The bit that says that an address register holds the address of this fault. */
const VALID_BITS = {
  mmfar: { register: 'cfsr', bit: 7n, flag: 'MMARVALID' },
  bfar: { register: 'cfsr', bit: 15n, flag: 'BFARVALID' },
  sfar: { register: 'sfsr', bit: 6n, flag: 'SFARVALID' },
} as const;

interface StatusBit extends Pick<HardwareFault, 'kind' | 'name' | 'meaning' | 'isImprecise' | 'hasLostFrame'> {
  readonly register: StatusRegister;
  readonly bit: bigint;
  readonly flag: string;
  readonly addressIn?: AddressRegister;
}

const [BUS, MEMORY, USAGE, SECURE, HARD] = [
  'A bus fault',
  'A MemManage fault',
  'A usage fault',
  'A SecureFault',
  'A HardFault',
];
const STACKING = 'registers could not be pushed for an exception, as happens after a stack overflow';
const UNSTACKING = 'registers could not be popped on return from an exception';
const LAZY_STACKING = 'floating-point registers could not be pushed';

function statusBits(): StatusBit[] {
  const inRegister =
    (register: StatusRegister) =>
    (
      bit: number,
      flag: string,
      kind: StatusBit['kind'],
      name: string,
      meaning?: string,
      more?: Partial<StatusBit>,
    ) => ({
      register,
      bit: BigInt(bit),
      flag,
      kind,
      name,
      meaning,
      ...more,
    });
  const [cfsr, hfsr, sfsr] = [inRegister('cfsr'), inRegister('hfsr'), inRegister('sfsr')];
  // Several can be set. What an instruction did comes before what went wrong in taking its exception.
  return [
    cfsr(20, 'STKOF', 'stack-limit', USAGE, 'the stack pointer went below its limit register', { hasLostFrame: true }),
    cfsr(1, 'DACCVIOL', 'protection', MEMORY, 'the MPU does not permit the access', { addressIn: 'mmfar' }),
    cfsr(9, 'PRECISERR', 'bus', 'A precise bus fault', undefined, { addressIn: 'bfar' }),
    cfsr(0, 'IACCVIOL', 'fetch', MEMORY, 'the memory at the PC is not executable'),
    cfsr(8, 'IBUSERR', 'fetch', BUS, 'no instruction could be fetched at the PC'),
    cfsr(16, 'UNDEFINSTR', 'illegal', USAGE, 'the instruction is undefined'),
    cfsr(17, 'INVSTATE', 'fetch', USAGE, 'the state is invalid, as after a jump to an address without the Thumb bit'),
    cfsr(18, 'INVPC', 'other', USAGE, 'an exception returned with an invalid EXC_RETURN or frame'),
    cfsr(19, 'NOCP', 'illegal', USAGE, 'the FPU or another coprocessor is off or absent'),
    cfsr(24, 'UNALIGNED', 'alignment', USAGE, 'an access was not aligned'),
    cfsr(25, 'DIVBYZERO', 'division', USAGE, 'an integer was divided by zero'),
    sfsr(3, 'AUVIOL', 'protection', SECURE, 'non-secure code accessed secure memory', { addressIn: 'sfar' }),
    sfsr(0, 'INVEP', 'other', SECURE, 'secure code was entered other than at a gateway'),
    sfsr(1, 'INVIS', 'other', SECURE, "the integrity signature of an exception's frame is wrong"),
    sfsr(2, 'INVER', 'other', SECURE, 'a return from a non-secure exception was invalid'),
    sfsr(4, 'INVTRAN', 'other', SECURE, 'secure code went to non-secure code by a plain branch'),
    sfsr(5, 'LSPERR', 'protection', SECURE, LAZY_STACKING, { addressIn: 'sfar' }),
    sfsr(7, 'LSERR', 'other', SECURE, 'lazy saving of floating-point registers was in the wrong state'),
    cfsr(4, 'MSTKERR', 'protection', MEMORY, STACKING, { hasLostFrame: true }),
    cfsr(12, 'STKERR', 'bus', BUS, STACKING, { hasLostFrame: true }),
    cfsr(3, 'MUNSTKERR', 'protection', MEMORY, UNSTACKING, { hasLostFrame: true }),
    cfsr(11, 'UNSTKERR', 'bus', BUS, UNSTACKING, { hasLostFrame: true }),
    cfsr(5, 'MLSPERR', 'protection', MEMORY, LAZY_STACKING),
    cfsr(13, 'LSPERR', 'bus', BUS, LAZY_STACKING),
    cfsr(10, 'IMPRECISERR', 'bus', 'An imprecise bus fault', 'an earlier write failed, and its address is not kept', {
      isImprecise: true,
    }),
    hfsr(1, 'VECTTBL', 'bus', HARD, 'the vector table could not be read'),
    hfsr(31, 'DEBUGEVT', 'breakpoint', HARD, 'a breakpoint was reached with no debugger attached'),
  ];
}

/** Crash handlers save CFSR whole, or as its three parts. */
const CFSR_PARTS = { mmfsr: 0n, bfsr: 8n, ufsr: 16n };

function savedRegister(registers: RegisterValues, name: string): bigint | undefined {
  const spellings = [name, name.toUpperCase(), ...(name === 'mmfar' ? ['mmar', 'MMAR'] : [])];
  const value = spellings
    .map((spelling) => readInteger(registers, spelling))
    .find((read) => !(read instanceof Unknown));
  if (typeof value === 'bigint' || name !== 'cfsr') return typeof value === 'bigint' ? value : undefined;
  const parts = Object.entries(CFSR_PARTS).flatMap(([part, shift]) => {
    const bits = savedRegister(registers, part);
    return bits === undefined ? [] : bits << shift;
  });
  return parts.length > 0 ? parts.reduce((whole, part) => whole | part) : undefined;
}

function withoutStatus(exception: string, hfsr: bigint | undefined, isKnown: boolean): Omit<HardwareFault, 'evidence'> {
  const name = `A ${exception}${exception.endsWith('Fault') ? '' : ' fault'}`;
  if (!isKnown) return { kind: 'other', name, meaning: 'no fault status register is available to say why' };
  const isForced = hfsr !== undefined && (hfsr & HFSR_FORCED) !== 0n;
  const meaning = isForced ? 'another exception, such as an SVC, could not be taken' : 'its status registers are clear';
  return { kind: 'other', name, meaning };
}

export function cortexMFault(
  registers: RegisterValues,
  memory: Memory,
  hasExceptionFrame: boolean,
): HardwareFault | undefined {
  const xpsr = savedRegister(registers, 'xpsr') ?? (hasExceptionFrame ? savedRegister(registers, 'cpsr') : undefined);
  const isSaved = savedRegister(registers, 'cfsr') !== undefined;
  // On other profiles, these addresses are anyone's.
  if (xpsr === undefined && !isSaved && !hasExceptionFrame) return undefined;
  const read = (name: keyof typeof ADDRESSES) => {
    const value = savedRegister(registers, name) ?? readUnsigned(memory, ADDRESSES[name], 4);
    return value instanceof Unknown ? undefined : value;
  };

  const numberIn = (status?: bigint) => (status === undefined ? undefined : Number(status & EXCEPTION_NUMBER));
  const [running, active] = [numberIn(xpsr), numberIn(read('icsr'))];
  const handler = FAULT_EXCEPTIONS[running ?? 0];
  const exception = handler ?? FAULT_EXCEPTIONS[active ?? 0];
  // Status bits stay set until they are cleared, so they can be those of a fault that is long over.
  if (!exception && active !== undefined && !isSaved) return undefined;

  const status = {
    cfsr: read('cfsr'),
    hfsr: read('hfsr'),
    sfsr: exception === 'SecureFault' || !read('cfsr') ? read('sfsr') : undefined,
  };
  const isSet = ({ register, bit }: { register: StatusRegister; bit: bigint }) =>
    ((status[register] ?? 0n) >> bit) % 2n === 1n;
  const set = statusBits().filter(isSet);
  const flags = [
    ...set,
    ...[...Object.values(VALID_BITS), { register: 'hfsr', bit: 30n, flag: 'FORCED' } as const].filter(isSet),
  ];
  const evidence = Object.entries(status).flatMap(([name, value]) => {
    const own = flags.filter(({ register }) => register === name).map(({ flag }) => flag);
    return value ? `${name.toUpperCase()} is ${hex(value, 4)}${own.length > 0 ? `: ${own.join(', ')}` : ''}.` : [];
  });
  if (exception) evidence.push(`${handler ? 'IPSR' : 'ICSR'} shows that the ${exception} handler is running.`);
  const isInHandler = running === undefined ? undefined : handler !== undefined;

  const first = set.at(0);
  if (!first)
    return exception
      ? { ...withoutStatus(exception, status.hfsr, status.cfsr !== undefined), isInHandler, evidence }
      : undefined;
  const { kind, name, isImprecise, addressIn } = first;
  const isUnstacked = set.slice(1).some((bit) => bit.meaning === STACKING);
  const meaning = isUnstacked && kind !== 'stack-limit' ? `then ${STACKING}` : first.meaning;
  const address = addressIn && isSet(VALID_BITS[addressIn]) ? read(addressIn) : undefined;
  if (addressIn && address !== undefined) evidence.splice(1, 0, `${addressIn.toUpperCase()} is ${hex(address, 4)}.`);
  const hasLostFrame = set.some((bit) => bit.hasLostFrame);
  return { kind, name, meaning, address, isImprecise, isInHandler, hasLostFrame, evidence };
}
