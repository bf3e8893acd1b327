// What is being thrown or caught, at the first instruction of a function of the C++ runtime.
import type { Argument } from '../arch/calls';
import { attempt, known } from '../base/unknown';
import { decodeUnsigned, encodeInteger } from '../binary/integers';
import { readInteger, type RegisterValues } from '../registers/register-values';
import type { ExceptionEvent } from '../targets/live-target';
import type { Target } from '../targets/target';
import { type CppException, exceptionOf, exceptionUnwoundBy } from '../symbols/cpp-exception';

/** The calling convention tells where arguments are by where it would put them. */
function pointerArguments({ architecture }: Target, registers: RegisterValues, count: number): bigint[] {
  const { calls, wordSize: size, byteOrder } = architecture;
  const leaves = [{ kind: 'unsigned', offset: 0, size, isPointer: true }] as const;
  const marks = Array.from({ length: count }, (_, index) => BigInt(index + 1));
  const passed = marks.map((mark): Argument => ({
    shape: { form: 'scalar', size, alignment: size, leaves },
    bytes: encodeInteger(mark, size, byteOrder),
  }));
  const [pc, sp] = [known(readInteger(registers, 'pc')), known(readInteger(registers, 'sp'))];
  const writes = calls?.setUp({ callee: pc, returnAddress: pc, arguments: passed, stackTop: sp }, registers).registers;
  return marks.flatMap((mark) => {
    const write = writes?.find(({ bytes }) => decodeUnsigned(bytes, 'little') === mark);
    return write ? known(readInteger(registers, write.register)) : [];
  });
}

function eventOf(verb: string, exception: CppException | undefined): ExceptionEvent {
  if (!exception) return { description: `A C++ exception is ${verb}` };
  const { type, message } = exception;
  return { name: type, description: `${type} is ${verb}${message ? `: ${message}` : ''}` };
}

export function describeThrow(target: Target, registers: RegisterValues): ExceptionEvent {
  const { memory, modules } = target;
  const pc = known(readInteger(registers, 'pc'));
  const isFirstThrow = modules
    .at(pc)
    ?.symbols.named('__cxa_throw')
    .some(({ address }) => address === pc);
  if (!isFirstThrow) return eventOf('thrown again', undefined);
  const exception = attempt(() => {
    const found = pointerArguments(target, registers, 2);
    return found.length === 2 ? exceptionOf(memory, found[0], found[1]) : undefined;
  });
  return eventOf('thrown', exception);
}

export function describeCatch(target: Target, registers: RegisterValues): ExceptionEvent {
  const unwindHeader = attempt(() => pointerArguments(target, registers, 1).at(0));
  return eventOf('caught', unwindHeader === undefined ? undefined : exceptionUnwoundBy(target.memory, unwindHeader));
}
