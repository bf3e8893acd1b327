// Which Python frames a native frame is running.
import { UserError } from '../../base/errors';
import { attempt, known } from '../../base/unknown';
import { readInteger } from '../../registers/register-values';
import type { Module } from '../../symbols/module';
import type { Frame } from '../../unwind/frame';
import type { InterpretedFrame } from '../../unwind/interpreted-frame';
import type { Debuggee } from '../../values/context';
import { hasEvaluator, type Interpreter, interpreterIn } from '../../values/formatters/python/interpreter';
import { EVALUATOR } from '../../values/formatters/python/layout';
import { objectAt } from '../../values/formatters/python/objects';
import { pythonFrames } from '../../values/languages/python/frame';
import { local } from '../../values/names/in-frame';
import type { RuntimeReader } from '../runtime';
import { type Evaluation, type Evaluations, evaluationsOf, threadStates } from './evaluations';

/** The evaluator, and the callers that pass it their own `f`. */
const PASSES_FRAME =
  /^(_?PyEval_(EvalFrame(Default|Ex)?|Vector|EvalCode(WithName)?)|function_code_fastcall|_PyFunction_FastCall|gen_send_ex2?)$/;
const MAX_PASSING_FRAMES = 4;

const isEvaluator = ({ name }: Frame) => name?.startsWith(EVALUATOR) ?? false;

export class CPythonReader implements RuntimeReader {
  /** Where to look first for a thread's state. What is found there counts only if it lies in the thread's own stack. */
  private readonly likelyStates = new Map<number, bigint>();
  /** Handed from each frame to its caller, so that a thread's list is read once at a stop. */
  private readonly handedOn = new WeakMap<Frame, Evaluations>();
  private readonly evaluators = new Map<Module, boolean>();

  constructor(private readonly debuggee: Debuggee) {}

  framesRunBy(native: Frame, threadId: number): readonly InterpretedFrame[] {
    try {
      const python = this.interpreterRunning(native);
      if (!python) return [];
      const hasFrameObjects = python.has('PyFrameObject.f_lasti');
      const frames = hasFrameObjects ? this.argumentOf(native, python) : this.recordedIn(native, threadId, python);
      return pythonFrames(python, native, frames);
    } finally {
      const evaluations = this.handedOn.get(native);
      const caller = evaluations && native.caller();
      if (caller) this.handedOn.set(caller, evaluations);
    }
  }

  /** In a stripped file, the part of the evaluator that the compiler set aside as cold has no name. */
  private interpreterRunning(native: Frame): Interpreter | undefined {
    const { module, kind, name } = native;
    if (!module || kind !== 'ordinary' || !(name === undefined || isEvaluator(native))) return undefined;
    const isCPython = this.evaluators.get(module) ?? hasEvaluator(module);
    this.evaluators.set(module, isCPython);
    if (!isCPython) return undefined;
    const python = interpreterIn(module, this.debuggee);
    if (python) return python;
    throw new UserError(
      `${module.name} has no debug information. Install its debug package, or name its debug file in "debugPaths". ` +
        'Only CPython 3.13 to 3.15 with the GIL are read without one.',
    );
  }

  /** Until 3.10, each call of the evaluator runs the one frame that it was given. */
  private argumentOf(native: Frame, python: Interpreter): bigint[] {
    let frame: Frame | undefined = native;
    for (let count = 0; frame && PASSES_FRAME.test(frame.name ?? '') && count < MAX_PASSING_FRAMES; count++) {
      const context = { debuggee: this.debuggee, frame };
      const address = attempt(() => local('f', context)?.unsigned());
      if (address && objectAt(python, address).typeName === 'frame') return [address];
      frame = frame.caller();
    }
    if (!isEvaluator(native)) return [];
    throw new UserError('Some are left out, because the argument of their evaluator is optimized out.');
  }

  private recordedIn(native: Frame, threadId: number, python: Interpreter): readonly bigint[] {
    const { registers, stackAddress: end } = native;
    const start = known(readInteger(registers, registers.description.sp));
    const isInFrame = ({ record }: Evaluation) => record >= start && record < end;
    const likely = this.handedOn.get(native) ?? this.likelyEvaluations(threadId, python);
    if (likely) this.handedOn.set(native, likely);
    const own = likely?.found.find(isInFrame);
    if (own || (likely && !isEvaluator(native))) return own?.frames ?? [];
    // A thread has a state in each interpreter that it enters, and its id may be that of another PID namespace.
    for (const state of threadStates(python)) {
      const evaluations = evaluationsOf(python, state);
      const found = evaluations.found.find(isInFrame);
      if (!found) continue;
      this.likelyStates.set(threadId, state);
      this.handedOn.set(native, evaluations);
      return found.frames;
    }
    if (likely?.problem) throw likely.problem;
    return [];
  }

  private likelyEvaluations(threadId: number, python: Interpreter): Evaluations | undefined {
    if (!this.likelyStates.has(threadId)) {
      for (const state of threadStates(python))
        this.likelyStates.set(Number(python.get(state, 'PyThreadState.native_thread_id')), state);
    }
    const state = this.likelyStates.get(threadId);
    return state === undefined ? undefined : evaluationsOf(python, state);
  }
}
