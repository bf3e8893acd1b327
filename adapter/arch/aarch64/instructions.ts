import type { RegisterDescription } from '../../registers/description';
import type { InstructionSet, VectorUse } from '../instructions';
import { mnemonicOf, registersIn, withFinalTarget } from '../common/capstone-text';

const PC_RELATIVE = /^(bl?|bc?\.\w+|[ct]bn?z|adr|ldr|ldrsw)$/;
/** Copies and bitwise operations on whole registers, whose element size is only syntax. */
const WHOLE_REGISTER =
  /^(pfalse|ptest|ptrue p\d+\.b$|movprfx \w+, |mov [zvp]\d+\.\w+, [zvp]\d+\.\w+$|(and|orr|orn|eor3?|bic|bsl|bit|bif|mvn|not)s? ([zv]\d+\.\w+(, |$))+$)/;
const ELEMENT_SIZES: Readonly<Record<string, number>> = { b: 1, h: 2, s: 4, d: 8, q: 16 };

function elementKind(mnemonic: string): VectorUse['elementKind'] {
  if (/^bf(?!(i|m|c|xil)$)/.test(mnemonic)) return 'bfloat';
  // A conversion is shown by what it gives, as the element size is.
  if (/^fcvt[amnpz][su]$/.test(mnemonic)) return mnemonic.endsWith('s') ? 'signed' : 'unsigned';
  if (/^(f|[su]cvtf)/.test(mnemonic)) return 'float';
  if (/^u(?!zp)/.test(mnemonic)) return 'unsigned';
  return /^(s(?!t|el|ub|pl|hl|hr|li|ri)|ld\w*1r?s[bhw]$)/.test(mnemonic) ? 'signed' : undefined;
}

/** `{v0.4s - v3.4s}` names the registers between as well. */
function withListsSpelledOut(text: string): string {
  return text.replace(
    /([vz])(\d+)(\.\w+) ?- ?[vz](\d+)/,
    (_, bank: string, first: string, view: string, last: string) => {
      const length = ((Number(last) - Number(first) + 32) % 32) + 1;
      return Array.from({ length }, (__, index) => `${bank}${(Number(first) + index) % 32}`).join(`${view}, `);
    },
  );
}

function vectorUse(text: string, description: RegisterDescription): VectorUse {
  const vector = description.find('z0') ? 'z' : 'v';
  const whole = (word: string) =>
    word
      .replace(/^[vbhsdq](?=\d+$)/, vector)
      .replace(/^w(?=\d+$)/, 'x')
      .replace(/^za\w*$/, 'za');
  const registers = registersIn(withListsSpelledOut(text), description, whole);
  if (WHOLE_REGISTER.test(text)) return { registers };
  const element = /\b(?:[vzp]\d+|za\w*)\.\d*([bhsdq])\b/.exec(text) ?? / ([bhsdq])\d+\b/.exec(text);
  // A governing predicate has no element size of its own. One that is stored or loaded is only data.
  const predicate = /, (p\d+)(?=\/[mz]|,|$)/.exec(text)?.[1];
  return {
    registers,
    elementSize: element ? ELEMENT_SIZES[element[1]] : undefined,
    elementKind: element ? elementKind(mnemonicOf(text)) : undefined,
    predicate,
  };
}

export function instructionSet(): InstructionSet {
  return {
    encoding: {
      alignment: 4,
      longest: 4,
      byteOrder: 'little',
      decoder: {
        architecture: 'ARM64',
        modes: [],
        complete: (instruction) => withFinalTarget(instruction, PC_RELATIVE),
      },
    },
    vectorUse,
  };
}
