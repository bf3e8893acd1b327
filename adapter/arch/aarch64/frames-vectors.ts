// How much of the vector registers a function saves: the low 64 bits of v8 to v15 in the base procedure call standard,
// q8 to q23 in the vector one, and z8 to z23 with p4 to p15 in the SVE one. Call frame information names only v8 to v15,
// and with no size, so the rest comes from the stores in the prologue.
import { numbered } from '../../registers/tables';
import type { FrameView, NamedCode, Saved } from '../frames';
import { bitsOf, codeAt, registerOf, signExtended } from '../unwinding/frame-helpers';
import { stepAt } from './stack-steps';

const DWARF_V0 = 64;
const PROLOGUE_BYTES = 1024n;
const LONGEST_FUNCTION_READ = 0x10000n;
const STO_AARCH64_VARIANT_PCS = 0x80;
const SP = 31;

interface Store {
  readonly view: 'd' | 'v' | 'z' | 'p';
  readonly numbers: readonly number[];
  /** From the base register once any writeback is done. In bytes, or for `z` and `p` in registers. */
  readonly offset: number;
}

function vectorStore(word: number): Store | undefined {
  const is = (mask: number, bits: number) => (word & mask) >>> 0 === bits;
  const first = bitsOf(word, 0, 5);
  if (is(0xfe400000, 0x6c000000) || is(0xfe400000, 0xac000000)) {
    const offset = bitsOf(word, 23, 1) ? 0 : signExtended(word >> 15, 7) * 16;
    return { view: word >>> 31 ? 'v' : 'd', numbers: [first, bitsOf(word, 10, 5)], offset }; // stp
  }
  if (is(0xfec00000, 0xfc000000) || is(0xfec00000, 0x3c800000)) {
    return { view: word >>> 31 ? 'd' : 'v', numbers: [first], offset: bitsOf(word, 24, 1) * bitsOf(word, 10, 12) * 16 }; // str
  }
  if (!is(0xffc0a000, 0xe5800000)) return undefined;
  const offset = signExtended((bitsOf(word, 16, 6) << 3) | bitsOf(word, 10, 3), 9);
  return { view: bitsOf(word, 14, 1) ? 'z' : 'p', numbers: [first], offset }; // str, scalable
}

function* prologue({ pc, memory }: FrameView, start = pc) {
  for (let address = start; address < pc && address < start + PROLOGUE_BYTES; address += 4n) {
    const word = codeAt(memory, address, 4) ?? 0;
    const store = vectorStore(word);
    // A big-endian `str z` keeps the low byte first, unlike every other store.
    const isUsable = memory.byteOrder === 'little' || store?.view === 'd' || store?.view === 'v';
    yield { address, word, store: isUsable ? store : undefined };
  }
}

export function savedInColumn(column: number, frame: FrameView): { register: string } | undefined {
  const number = column - DWARF_V0;
  if (number < 0 || number > 31) return undefined;
  for (const { store } of prologue(frame, frame.function()?.start)) {
    if (store && store.view !== 'p' && store.numbers.includes(number)) return { register: `${store.view}${number}` };
  }
  return { register: `d${number}` };
}

/** The registers that a function must preserve, and that none of its instructions stores. */
function leftAlone(frame: FrameView, { start, end }: NamedCode): Record<string, Saved> {
  if (end - start > LONGEST_FUNCTION_READ || frame.memory.byteOrder === 'big') return {};
  const stored = new Set<string>();
  const isScalable = frame.passesScalableVectors();
  for (let address = start; address < end; address += 4n) {
    const word = codeAt(frame.memory, address, 4);
    // A store of several vectors at once is not decoded.
    if (word === undefined || (word & 0xfe200000) >>> 0 === 0xa0200000) return {};
    const store = vectorStore(word);
    for (const number of store?.numbers ?? []) stored.add(`${store?.view === 'p' ? 'p' : 'v'}${number}`);
  }
  const vectors = numbered('v', 16, 8).filter((name) => !stored.has(name));
  const predicates = numbered('p', 12, 4).filter((name) => !stored.has(name));
  const names = isScalable ? [...vectors.map((name) => name.replace('v', 'z')), ...predicates] : vectors;
  return Object.fromEntries(names.map((register) => [register, { register }]));
}

export function savedBeyondTables(frame: FrameView, cfa: bigint): Record<string, Saved> {
  const code = frame.function();
  if (!code || !(code.other & STO_AARCH64_VARIANT_PCS)) return {};
  const saved = leftAlone(frame, code);
  const vectorLength = () => Number(registerOf(frame, 'vg')) * 8;
  const seen = new Set<string>();
  let sp = cfa;
  for (const { address, word, store } of prologue(frame, code.start)) {
    const step = stepAt(address, frame);
    const move = step?.changes?.findLast((change) => change.kind === 'set' && change.to === 'sp');
    if ((word & 0xfffff81f) === 0x043f501f)
      sp += BigInt(signExtended(word >> 5, 6) * vectorLength()); // addvl sp, sp
    else if (move?.kind === 'set' && move.from === 'sp' && move.bytes < 0) sp += BigInt(move.bytes);
    else if (move || step?.flow === 'call') break;
    if (!store || store.view === 'd' || bitsOf(word, 5, 5) !== SP) continue;

    const { view, numbers, offset } = store;
    const unit = view === 'v' ? 1 : vectorLength() / (view === 'p' ? 8 : 1);
    numbers.forEach((number, index) => {
      const key = view === 'p' ? `p${number}` : `v${number}`;
      const slot = sp + BigInt(offset * unit + index * 16);
      const isCalleeSaved = view === 'p' ? number >= 4 : number >= 16 && number <= 23;
      // A later store is a spill, and a slot below sp belongs to a path that was not taken or has been left.
      if (isCalleeSaved && !seen.has(key) && slot >= frame.sp) saved[`${view}${number}`] = { address: slot };
      seen.add(key);
    });
  }
  return saved;
}
