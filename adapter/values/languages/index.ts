// The list of languages. A new one is a `Language` and a place here.
import type { Die } from '../../dwarf/die';
import type { Unit } from '../../dwarf/unit';
import type { Frame } from '../../unwind/frame';
import type { Context } from '../context';
import { C } from './c';
import { CPP } from './cpp';
import { FORTRAN } from './fortran';
import { GO } from './go';
import { interpretationOf } from './interpreted';
import type { Language, LastWords, Rules } from './language';
import { PYTHON } from './python';
import { RUST } from './rust';
import { languageCode, rulesOfForeignProducer, rulesOfUnlisted } from './unsupported';

export const LANGUAGES: readonly Language[] = [C, CPP, RUST, FORTRAN, GO, PYTHON];

/** Where nothing names a language. */
const ANY: Rules = { hasThis: true };

const rulesByUnit = new WeakMap<Unit, Rules>();

function findRules(unit: Unit): Rules {
  const code = languageCode(unit);
  if (code === undefined) return ANY;
  return rulesOfForeignProducer(unit) ?? LANGUAGES.find(({ wrote }) => wrote(unit))?.rules() ?? rulesOfUnlisted(code);
}

function rulesOfUnit(unit: Unit): Rules {
  const rules = rulesByUnit.get(unit) ?? findRules(unit);
  rulesByUnit.set(unit, rules);
  return rules;
}

/** With link-time optimisation, only the unit of an entry's declaration has the language of its source. */
export function rulesOf(die: Die): Rules {
  const declared = rulesOfUnit(die.declaration.unit);
  return declared === ANY ? rulesOfUnit(die.unit) : declared;
}

export function rulesOfType(type: Die): Rules {
  const rules = rulesOf(type);
  return (rules === ANY ? LANGUAGES.find(({ claims }) => claims?.(type))?.rules() : undefined) ?? rules;
}

export function rulesIn({ frame }: Pick<Context, 'frame'>): Rules {
  const interpreted = interpretationOf(frame);
  if (interpreted) return interpreted.rules();
  const code = frame?.scope.die ?? frame?.subprogram;
  return code ? rulesOf(code) : ANY;
}

/** Whether the frame is in a system header or in the runtime of any language. */
export function isInRuntime(frame: Frame): boolean {
  const interpreted = interpretationOf(frame);
  if (interpreted) return interpreted.isInRuntime;
  const { module } = frame;
  // The library's name comes first, since it costs no look-up in debug information.
  if (module && !module.isProgram && LANGUAGES.some(({ runtime }) => runtime.libraries?.test(module.name))) return true;
  const { name = '', position } = frame;
  return LANGUAGES.some(
    ({ runtime }) =>
      runtime.functions?.test(name) || runtime.sources?.test(position?.path ?? '') || runtime.has?.(frame),
  );
}

/** What the runtime of some language said as it ended the program. */
export function lastWordsOf(
  frames: readonly Frame[],
  context: Context,
): (LastWords & { readonly language: string }) | undefined {
  for (const { name, lastWords } of LANGUAGES) {
    const words = lastWords?.(frames, context);
    if (words) return { ...words, language: name };
  }
  return undefined;
}
