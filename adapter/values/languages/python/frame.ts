// A Python frame as the views and expressions see it.
import { unlessDamaged, UserError } from '../../../base/errors';
import { lazy, remembered } from '../../../base/lazy';
import { hex, printable } from '../../../base/text';
import type { SourcePosition } from '../../../dwarf/die';
import type { Frame } from '../../../unwind/frame';
import { InterpretedFrame } from '../../../unwind/interpreted-frame';
import type { Context } from '../../context';
import { groupRow, noteRow } from '../../display/rows';
import { problemText } from '../../display/summary';
import { variableOf } from '../../display/value-row';
import type { Namespace } from '../../formatters/python/containers';
import type { Interpreter } from '../../formatters/python/interpreter';
import { objectAt } from '../../formatters/python/objects';
import { pythonValue } from '../../formatters/python/values';
import type { Value } from '../../value';
import type { Scope, Variable } from '../../variable';
import { type Interpretation, setInterpretation } from '../interpreted';
import type { Evaluated, Rules } from '../language';
import type { Names } from './evaluator';
import { FrameRecord } from './frame-record';

/** The standard library, and installed packages. */
const LIBRARY_FILE = /^<frozen |\/lib(64)?\/python3[\d.]*t?\//;

/** The compiler makes other names too, such as `.0`. */
const IDENTIFIER = /^[A-Za-z_\u00a1-\uffff][\w\u00a1-\uffff]*$/;

function rowsOf(python: Interpreter, read: () => Namespace, context: Context, hidden?: () => Namespace): Variable[] {
  try {
    return [...read()].map(([name, address]) => {
      if (address === 0n) return noteRow(printable(name), '<unbound>');
      const expression = IDENTIFIER.test(name) && !hidden?.().has(name) ? name : undefined;
      return variableOf(printable(name), pythonValue(python, address), context, expression);
    });
  } catch (error) {
    return [noteRow('[error]', problemText(error))];
  }
}

function interpretation(record: FrameRecord, file = ''): Interpretation {
  const { python } = record;
  const locals = lazy(() => record.locals());
  const globals = lazy(() => record.namespace('f_globals'));
  const builtins = lazy(() => record.namespace('f_builtins'));

  const names: Names = {
    find(name) {
      const address = locals().get(name) ?? globals().get(name) ?? builtins().get(name);
      if (address === 0n) throw new UserError(`The local variable "${name}" is unbound.`);
      return address === undefined ? undefined : objectAt(python, address);
    },
    all: () => [...locals().keys(), ...globals().keys()],
  };

  /** For C's expressions and the console, where `list` and `help` are commands. A symbol of C takes `::`. */
  function findValue(name: string, _: Context, asInC: (name: string) => Value | undefined): Value | undefined {
    if (name.startsWith('::')) return asInC(name);
    const address = locals().get(name) ?? globals().get(name);
    return address ? pythonValue(python, address) : undefined;
  }

  function evaluate(text: string, context: Context): Promise<Evaluated | undefined> {
    const { evaluatePython } = require('./evaluator') as typeof import('./evaluator');
    return Promise.resolve(evaluatePython(text, names, context));
  }

  function scopes(context: Context): Scope[] {
    const localRows = lazy(() => rowsOf(python, locals, context));
    const globalRows = lazy(() => rowsOf(python, globals, context, locals));
    return [
      { ...groupRow('Locals', localRows), kind: 'locals', expensive: false },
      { ...groupRow('Globals', globalRows), kind: 'globals', expensive: true },
    ];
  }

  const argumentNames = () =>
    unlessDamaged(
      () => record.argumentNames(),
      () => undefined,
    ) ?? [];
  const rules: Rules = { findValue, evaluate, visibleNames: () => names.all() };
  return { isInRuntime: LIBRARY_FILE.test(file), rules: () => rules, argumentNames, scopes };
}

interface Description {
  readonly name: string;
  readonly position?: SourcePosition;
}

/** A deep recursion stands at few places, so `described` keeps each. */
function describe(record: FrameRecord, address: bigint, described: Map<string, Description>): Description {
  try {
    return remembered(described, record.place, () => {
      const { name, file, line = 0 } = record;
      return { name, position: { path: file, line: Math.max(line, 0), column: 0 } };
    });
  } catch (error) {
    return { name: `Python frame at ${hex(address)} ${problemText(error)}` };
  }
}

/** The frames whose records lie at `addresses`. */
export function pythonFrames(python: Interpreter, native: Frame, addresses: readonly bigint[]): InterpretedFrame[] {
  const described = new Map<string, Description>();
  return addresses.flatMap((address) => {
    const record = new FrameRecord(python, address);
    const description = describe(record, address, described);
    // From 3.13, the interpreter puts a frame of its own under an `__init__`, to check what that returns.
    if (description.name === '__init__' && description.position?.path === '__init__') return [];
    const frame = new InterpretedFrame(native, address, description);
    setInterpretation(frame, interpretation(record, description.position?.path));
    return frame;
  });
}
