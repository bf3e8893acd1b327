// The contexts that FreeRTOS and Zephyr save on RISC-V, in words of either size.
import { known } from '../../base/unknown';
import { readUnsigned } from '../../binary/memory';
import { numbered } from '../../registers/tables';
import type { Saved } from '../frames';
import type { FreeRtosPort, KernelRecord, TaskContext, TaskHost, TaskRules } from '../tasks';
import { savedInOrder } from '../unwinding/frame-helpers';
import { controlRegister } from './traps';

/** In a trap from machine mode, MPP is 3, and MIE and the reserved bits are clear. */
const IN_TRAP = { mask: 0x181dn, bits: 0x1800n };
const Dirty = { floats: 3n << 13n, vectors: 3n << 9n };
const MAX_NESTING = 255n;
const ENVIRONMENT_CALL = 11n;

const GENERAL = ['ra', ...numbered('x', 27, 5)];
/** The words from `pxTopOfStack` up: until FreeRTOS 10.4, until 11.1, and since. */
const FIRST_LAYOUT = ['pc', ...GENERAL, 'mstatus'];
const NESTING_LAYOUT = ['pc', ...GENERAL, 'nesting', 'mstatus'];
const FLOAT_LAYOUT = ['pc', 'mstatus', ...GENERAL, 'nesting'];
/** In the last, f0 to f31 and `fcsr` may come after this many words. */
const BEFORE_FLOATS = 2;

const SHARED: Record<string, Saved> = { zero: { value: 0n }, gp: { register: 'gp' } };

/** The port saves the address after any instruction that traps, but one that faulted is where its task stands. */
function faultedAt({ registers }: TaskHost, resumption: bigint): bigint | undefined {
  const [cause, pc] = [controlRegister(registers, 'mcause'), controlRegister(registers, 'mepc')];
  return cause !== undefined && cause !== ENVIRONMENT_CALL && cause < 1n << 31n && pc === resumption - 4n
    ? pc
    : undefined;
}

function port(host: TaskHost, words: readonly string[], floatSize = 0): FreeRtosPort {
  const { memory } = host;
  const { wordSize } = memory;
  const wordAt = (address: bigint) => known(readUnsigned(memory, address));
  const placeOf = (name: string, start: bigint) => start + BigInt(wordSize * words.indexOf(name));
  return (top) => {
    const [pc, status] = [wordAt(top), wordAt(placeOf('mstatus', top))];
    if ((status & IN_TRAP.mask) !== IN_TRAP.bits || !host.isCode(pc)) return undefined;
    const hasFloats = floatSize > 0 && (status & Dirty.floats) === Dirty.floats;
    const start = top + BigInt(hasFloats ? 33 * floatSize : 0);
    if (words.includes('nesting') && wordAt(placeOf('nesting', start)) > MAX_NESTING) return undefined;
    const isDoubtful = !host.isCode(wordAt(placeOf('ra', start)));
    // Vector registers may lie between, in room whose size only the CPU knows.
    if (isDoubtful && (status & Dirty.vectors) === Dirty.vectors) return undefined;
    const saved: Record<string, Saved> = {
      ...SHARED,
      ...savedInOrder(words, start, wordSize),
      pc: { value: faultedAt(host, pc) ?? pc },
      mstatus: { value: status },
      sp: { value: start + BigInt(wordSize * words.length) },
    };
    for (const [index, name] of numbered('f', hasFloats ? 32 : 0).entries())
      saved[name] = { address: top + BigInt(BEFORE_FLOATS * wordSize + index * floatSize), size: floatSize };
    return { saved, isDoubtful };
  };
}

function freeRtosPorts(host: TaskHost): FreeRtosPort[] {
  if (!host.symbol('pxCriticalNesting')) return [port(host, FIRST_LAYOUT)];
  return [port(host, NESTING_LAYOUT), ...[0, 4, 8].map((floatSize) => port(host, FLOAT_LAYOUT, floatSize))];
}

/** Zephyr names its members after the registers. */
const IN_TRAP_FRAME = ['ra', 's0', 'sp', 'tp', ...numbered('t', 7), ...numbered('a', 8)];
/** Where its trap handler goes on after a switch, and after a fault. */
const AFTER_SWITCH = 'z_riscv_thread_start';
const AFTER_FAULT = 'no_reschedule';
/** At the top of its stack for interrupts. The first word is the `sp` that it left. */
const INTERRUPT_ROOM = 16n;

function zephyrTrapFrame(host: TaskHost, start: bigint): TaskContext | undefined {
  const layout = host.layoutOf('arch_esf') ?? host.layoutOf('__esf');
  const mepc = layout?.offsets.get('mepc');
  if (!layout || mepc === undefined) return undefined;
  const saved: Record<string, Saved> = {
    pc: { value: known(readUnsigned(host.memory, start + BigInt(mepc))) },
    sp: { value: start + BigInt(layout.size) },
  };
  for (const [name, offset] of layout.offsets) {
    if (IN_TRAP_FRAME.includes(name)) saved[name] = { address: start + BigInt(offset) };
  }
  return { saved };
}

function zephyrTrap(host: TaskHost, pc: bigint, sp: bigint): TaskContext | undefined {
  const stack = host.symbol('z_interrupt_stacks');
  if (stack && sp === stack.address + BigInt(stack.size) - INTERRUPT_ROOM)
    return zephyrTrapFrame(host, known(readUnsigned(host.memory, sp)));
  const isInHandler = [AFTER_SWITCH, AFTER_FAULT].some((name) => host.symbol(name)?.address === pc);
  return isInHandler ? zephyrTrapFrame(host, sp) : undefined;
}

function zephyrContext(host: TaskHost, thread: KernelRecord): TaskContext | undefined {
  const calleeSaved = thread.find('callee_saved');
  if (!calleeSaved) return undefined;
  const sp = calleeSaved.number('sp');
  const kept = { ...SHARED };
  for (const name of numbered('s', 12)) {
    const member = calleeSaved.find(name);
    if (member) kept[name] = { address: member.address };
  }
  const link = calleeSaved.find('ra')?.number();
  // One that was preempted or is new returns from a trap. Older releases always switch by one.
  const isInCall = link !== undefined && link !== host.symbol(AFTER_SWITCH)?.address;
  const own = isInCall ? { pc: { value: link }, sp: { value: sp } } : zephyrTrapFrame(host, sp)?.saved;
  return own && 'value' in own.pc && host.isCode(own.pc.value) ? { saved: { ...kept, ...own }, isInCall } : undefined;
}

export const taskRules: TaskRules = { freeRtosPorts, zephyrContext, zephyrTrap };
