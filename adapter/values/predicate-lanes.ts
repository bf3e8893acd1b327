// An SVE predicate has a bit for each byte of a vector, and its type does not say how wide the lanes are.
import { decodeUnsigned } from '../binary/integers';
import { Unknown } from '../base/unknown';
import type { Die } from '../dwarf/die';
import type { Frame } from '../unwind/frame';
import type { Context } from './context';
import { localsOf } from './locals';
import type { Type } from './types/type';
import type { Value } from './value';

/** How much of a function is searched for the instructions that make predicates, in bytes. */
const MAX_CODE_SEARCHED = 16_384;
const INSTRUCTION_SIZE = 4;

/** The instructions of the frame's function that make a predicate lane by lane. */
function predicateMakers({ debuggee }: Context, frame: Frame): { address: bigint; laneSize: number }[] {
  const symbol = frame.module?.symbolAt(frame.address);
  if (!symbol) return [];
  const code = debuggee.memory.read(symbol.address, Math.min(symbol.size, MAX_CODE_SEARCHED));
  const makers = [];
  for (let at = 0; at + INSTRUCTION_SIZE <= code.length; at += INSTRUCTION_SIZE) {
    const word = Number(decodeUnsigned(code.subarray(at, at + INSTRUCTION_SIZE), 'little'));
    const laneSize = debuggee.architecture.instructions.predicateLaneSize?.(word);
    if (laneSize) makers.push({ address: symbol.address + BigInt(at), laneSize });
  }
  return makers;
}

/** Whether all the bits between those of lanes of this size are clear, so that showing the lanes hides nothing. */
function fits(bits: Uint8Array, laneSize: number): boolean {
  const between = { 1: 0, 2: 0xaa, 4: 0xee, 8: 0xfe }[laneSize];
  return between !== undefined && bits.every((byte) => (byte & between) === 0);
}

/** The predicate with the width of its lanes, where the program leaves only one. */
export function withLaneSize(predicate: Value, variable: Die, context: Context, typeOf: (die: Die) => Type): Value {
  const { frame } = context;
  const { type } = predicate;
  const bits = predicate.storage.read(predicate.offset, Math.min(type.size, 32));
  if (!frame || type.kind !== 'array' || bits instanceof Unknown) return predicate;
  const makers = predicateMakers(context, frame);
  const declared = variable.declaredAt;
  const atDeclaration = makers.filter(({ address }) =>
    frame.module
      ?.functionsAt(address)
      .some(({ position }) => position?.line === declared?.line && position?.path === declared?.path),
  );
  const vectorsBeside = localsOf(frame)
    .map(({ die }) => typeOf(die))
    .flatMap((other) =>
      other.kind === 'array' && other.vector && !other.packed ? { laneSize: other.element.size } : [],
    );
  for (const evidence of [atDeclaration, [...vectorsBeside, ...makers]]) {
    const sizes = [...new Set(evidence.map(({ laneSize }) => laneSize))].filter((size) => fits(bits, size));
    if (sizes.length === 1) return predicate.part({ ...type, laneSize: sizes[0] });
  }
  return predicate;
}
