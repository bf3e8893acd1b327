// The text of a panic or a fatal error, as runtime/panic.go prints it. It needs no debug information.
import { unlessDamaged } from '../../../base/errors';
import { hex } from '../../../base/text';
import { attempt, known } from '../../../base/unknown';
import { floatText } from '../../../binary/floats';
import { type Memory, readUnsigned } from '../../../binary/memory';
import { readInteger } from '../../../registers/register-values';
import { Kind } from '../../../symbols/go/runtime-types';
import type { Frame } from '../../../unwind/frame';
import { readGoString } from '../../../unwind/go/records';
import { Scheduler } from '../../../unwind/go/scheduler';
import type { Context } from '../../context';
import type { LastWords } from '../language';

const MAX_TEXT_LENGTH = 4096;
const MAX_NESTED_PANICS = 8;
/** `throw` and `fatal` have small frames. */
const MAX_FRAME_WORDS = 64;
/** A closure's code is followed by what it captured: the message, which may come after one pointer. */
const MESSAGE_WORDS = [1, 2];
/** `SIGBUS` and `SIGSEGV`, on the CPUs that we read. */
const MEMORY_SIGNALS: Partial<Record<number, string>> = { 7: 'SIGBUS', 11: 'SIGSEGV' };

const wordAt = (memory: Memory, address: bigint, index = 0) =>
  known(readUnsigned(memory, address + BigInt(index * memory.wordSize)));

function scalarText(kind: Kind, size: number, data: bigint, memory: Memory): string | undefined {
  if (kind === Kind.string) return readGoString(memory, data, MAX_TEXT_LENGTH);
  if (kind < Kind.bool || kind > Kind.float64 || size > 8) return undefined;
  const bits = known(readUnsigned(memory, data, size));
  if (kind === Kind.bool) return String(bits !== 0n);
  if (kind >= Kind.float32) return floatText(bits, kind === Kind.float32 ? 'single' : 'double');
  return String(kind < Kind.uint ? BigInt.asIntN(size * 8, bits) : bits);
}

/** By now the runtime has replaced an `error` or a `Stringer` with its text. */
function argumentText(argument: bigint, { types }: Scheduler, memory: Memory): string {
  const [type, data] = [wordAt(memory, argument), wordAt(memory, argument, 1)];
  if (type === 0n) return 'nil';
  const { kind, size } = types.at(type);
  const name = types.nameOf(type);
  const text = scalarText(kind, size, data, memory);
  if (text === undefined) return `(${name}) ${hex(data)}`;
  if (!name.includes('.')) return text;
  return kind === Kind.string ? `${name}("${text}")` : `${name}(${text})`;
}

function panicText(g: bigint, scheduler: Scheduler, memory: Memory): string | undefined {
  const layout = scheduler.g.behind('_panic');
  const texts: string[] = [];
  let panic = scheduler.g.read(g, '_panic');
  for (let left = MAX_NESTED_PANICS; panic !== 0n && left > 0; left--, panic = layout.read(panic, 'link')) {
    if (layout.read(panic, 'goexit') === 0n)
      texts.push(argumentText(layout.addressOf(panic, 'arg'), scheduler, memory));
  }
  return texts.length > 0 ? texts.join(', during the panic: ') : undefined;
}

/** The argument is gone from its registers, but the closure that printed it is still in the frame. */
function fatalText(frame: Frame, sp: bigint, scheduler: Scheduler, memory: Memory): string | undefined {
  const size = Math.min(Number(frame.stackAddress - sp) / memory.wordSize, MAX_FRAME_WORDS);
  for (let index = 0; index < size; index++) {
    const word = wordAt(memory, sp, index);
    const code = scheduler.table.functionAt(word);
    if (code?.start !== word || code.name !== `${frame.name}.func1`) continue;
    const strings = MESSAGE_WORDS.map((at) => sp + BigInt((index + at) * memory.wordSize));
    const message = strings.find((string) => wordAt(memory, string, 1) <= MAX_TEXT_LENGTH);
    return message === undefined ? undefined : readGoString(memory, message, MAX_TEXT_LENGTH);
  }
  return undefined;
}

function faultText(g: bigint, scheduler: Scheduler): string {
  const signal = MEMORY_SIGNALS[Number(scheduler.g.read(g, 'sig'))];
  return signal ? ` [${signal} at address ${hex(scheduler.g.read(g, 'sigcode1'))}]` : '';
}

function read(frames: readonly Frame[], memory: Memory): LastWords | undefined {
  const frame = frames.find(({ name = '' }) => /^runtime\.(gopanic|throw|fatal)$/.test(name));
  const scheduler = Scheduler.of(frame?.module, memory);
  if (!frame || !scheduler) return undefined;
  const sp = known(readInteger(frame.registers, 'sp'));
  const m = attempt(() => scheduler.threadOnSystemStack(sp));
  const g = attempt(() => (m === undefined ? scheduler.goroutineAt(sp) : scheduler.m.read(m, 'g0')));
  const isPanic = frame.name === 'runtime.gopanic';
  const text = isPanic ? g !== undefined && panicText(g, scheduler, memory) : fatalText(frame, sp, scheduler, memory);
  if (typeof text !== 'string') return undefined;
  // A fault further out is that of an earlier panic.
  const callers = frames.slice(frames.indexOf(frame) + 1);
  const cause = callers.find(({ name }) => name === 'runtime.sigpanic' || name === 'runtime.gopanic');
  const fault = g !== undefined && cause?.name === 'runtime.sigpanic' ? faultText(g, scheduler) : '';
  return { kind: isPanic ? 'panic' : 'fatal error', text: text + fault };
}

/** Where the runtime's records are damaged, nothing is said. */
export function lastWords(frames: readonly Frame[], { debuggee }: Context): LastWords | undefined {
  return unlessDamaged(
    () => read(frames, debuggee.memory),
    () => undefined,
  );
}
