// What a NEON or VFP instruction does with each of its registers.
import { mnemonicOf } from '../common/capstone-text';
import { namesMatching } from '../common/vector-operands';
import type { Element, VectorFlow, VectorOperand } from '../instructions';

export const ELEMENT_KINDS = { f: 'float', bf: 'bfloat', s: 'signed', u: 'unsigned' } as const;

const MOVES_LANES = /^v(mov|orr|and|eor|bic|bsl|bit|bif|dup|ext|rev\d+|zip|uzp|trn|swp)$/;
const HAS_NO_RESULT = /^v(st|push|cmp)/;
const KEEPS_RESULT = /^v(f?n?ml?[as]l?|bsl|bit|bif|zip|uzp|trn|swp|padal)$/;
const LONG_OR_WIDE = /^v(add|sub|mul|ml[as]|mov|ab[ad]|shl|qdmul|qdml[as])[lw]$/;
const NARROW = /^v(q?movu?|q?r?shru?|r?addh|r?subh)n$/;

/** A data type such as `f32`. `i32` gives the same bits for signed and unsigned numbers. */
function dataType(name: string, operation: string): Element | undefined {
  const [, letter, bits] = /^(bf|[fsuip]?)(\d+)$/.exec(name) ?? [];
  // A constant's type is chosen for its encoding.
  if (!bits || (letter === 'i' && /^vm(ov|vn)$/.test(operation))) return undefined;
  return { size: Number(bits) / 8, kind: ELEMENT_KINDS[letter.replace('i', 's') as keyof typeof ELEMENT_KINDS] };
}

export function vectorFlow(text: string): VectorFlow {
  const [operation, ...types] = mnemonicOf(text).split('.');
  // A conversion names the type of its result, and then that of its source.
  const elements = types.map((type) => dataType(type, operation));
  const registers = operation.startsWith('v') ? namesMatching(text, /^[sdq]\d+$/) : [];
  const startsWithVector = /^\S+ \{?[sdq]\d/.test(text) && !HAS_NO_RESULT.test(operation);
  const operands = registers.map((register, index): VectorOperand => {
    const isWritten = /^v(ld|pop)/.test(operation) || (index === 0 && startsWithVector);
    const element = elements.at(index === 0 ? 0 : -1);
    let scale = 1;
    if (LONG_OR_WIDE.test(operation) && register.startsWith('q')) scale = 2;
    if (NARROW.test(operation) && isWritten) scale = 0.5;
    return {
      register,
      element: element && { ...element, size: element.size * scale },
      isWritten,
      isRead: !isWritten || KEEPS_RESULT.test(operation),
    };
  });
  const isVfp = types.includes('f64') || (types.length === 0 && !registers.some((name) => name.startsWith('q')));
  return {
    operands,
    movesLanes: MOVES_LANES.test(operation),
    isScalar: isVfp || registers.some((name) => name.startsWith('s')),
  };
}
