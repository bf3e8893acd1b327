import type { CallingConvention } from '../arch/calls';
import { UserError } from '../base/errors';
import { Unknown } from '../base/unknown';
import type { RegisterValues } from '../registers/register-values';
import type { Debuggee } from '../values/context';
import { functionTypeOf } from '../values/functions';
import { shapeOf } from '../values/types/shape';
import type { FunctionType } from '../values/types/type';
import { Value } from '../values/value';
import type { Driver } from './driver';
import type { Pause } from './halt';
import { leaveCall } from './leave-call';
import { ForwardStepper } from './step-forward';

/** The value that a function has just returned. */
export function returnedValue(
  debuggee: Debuggee,
  calls: CallingConvention,
  { result: type, rest }: FunctionType,
  registers: RegisterValues,
): Value {
  const result = calls.returnedValue(shapeOf(type, debuggee.architecture), registers, rest === 'variadic');
  if (result instanceof Unknown) return Value.unknown(debuggee, type, result);
  return 'bytes' in result ? Value.ofBytes(debuggee, type, result.bytes) : Value.at(debuggee, type, result.address);
}

/** Throws at once, before anything runs, when the thread has no caller to step out to. */
export function planStepOut(driver: Driver, threadId: number): () => Promise<Pause> {
  const { target, stacks } = driver;
  const frame = stacks.of(threadId).top;
  if (frame?.kind === 'inlined') return () => new ForwardStepper(driver, threadId).outOfInlined();
  if (!frame || !driver.place(threadId).returnsTo()) throw new UserError('This frame has no caller to step out to.');
  const type = functionTypeOf(frame, target);
  const from = frame.name ?? 'the function';

  return async () => {
    const { place, returned } = await leaveCall(driver, threadId, driver.place(threadId));
    const pause = { reason: 'step', threadId, hiddenInlines: place.stack.inlinedCallsEntered() } as const;
    const { calls } = target.architecture;
    if (!returned || !calls || !type || type.result.kind === 'void') return pause;
    return { ...pause, returned: { from, value: returnedValue(target, calls, type, place.frame.registers) } };
  };
}
