// `.ARM.exidx` and `.ARM.extab` (Exception Handling ABI for the Arm Architecture, sections 6 and 10.3).
import { lastIndexWhere } from '../../base/search';
import { Cursor } from '../../binary/cursor';
import type { ElfFile } from '../../elf/elf-file';
import { SegmentType } from '../../elf/headers';
import type { Caller, FindCaller, FrameView } from '../frames';
import { bitsOf, registerOf, signExtended, wordAt } from '../unwinding/frame-helpers';

const ENTRY_SIZE = 8;
const EXIDX_CANTUNWIND = 1;
const FINISH = 0xb0;

const isCompact = (word: number) => word >>> 31 === 1;
const bytesOf = (word: number) => [24, 16, 8, 0].map((low) => bitsOf(word, low, 8));

export function exceptionTables(file: ElfFile, bias: bigint): FindCaller | undefined {
  const segment = file.segments().find(({ type }) => type === SegmentType.armExidx);
  const place = file.section('.ARM.exidx') ?? (segment && { ...segment, size: segment.fileSize });
  if (!place) return undefined;
  const index = new Cursor(
    file.source.read(place.offset, place.size),
    file.header.byteOrder,
    `${file.name}, .ARM.exidx`,
  );
  const pointerAt = (offset: number) =>
    place.address + bias + BigInt(offset + signExtended(index.seek(offset).u32(), 31));

  return (frame) => {
    const address = frame.isInCall ? frame.pc - 1n : frame.pc;
    const entry = lastIndexWhere(Math.floor(index.end / ENTRY_SIZE), (at) => pointerAt(at * ENTRY_SIZE) <= address);
    if (entry < 0) return undefined;
    const word = index.seek(entry * ENTRY_SIZE + 4).u32();
    if (word === EXIDX_CANTUNWIND) return undefined;
    const code = isCompact(word) ? bytesOf(word).slice(1) : tableInstructions(frame, pointerAt(entry * ENTRY_SIZE + 4));
    return new VirtualFrame(frame).run(new Cursor(Uint8Array.from(code), 'little', index.label));
  };
}

/** After the address of a personality routine, GCC's and LLVM's routines have the same instructions as the compact forms. */
function tableInstructions(frame: FrameView, start: bigint): number[] {
  const word = (index: number) => Number(wordAt(frame, start + BigInt(index * 4)));
  const more = (first: number, count: number) =>
    Array.from({ length: count }, (_, index) => bytesOf(word(first + index))).flat();
  if (!isCompact(word(0))) {
    const [count, ...code] = bytesOf(word(1));
    return [...code, ...more(2, count)];
  }
  const [model, ...code] = bytesOf(word(0));
  return model === 0x80 ? code : [...code.slice(1), ...more(1, code[0])];
}

class VirtualFrame {
  private readonly saved: Record<string, { address: bigint }> = {};
  private vsp: bigint;

  constructor(private readonly frame: FrameView) {
    this.vsp = frame.sp;
  }

  run(code: Cursor): Caller | undefined {
    while (code.remaining > 0) {
      const opcode = code.u8();
      if (opcode === FINISH) break;
      if (!this.execute(opcode, code)) return undefined;
    }
    const { r14: lr, r15: pc, ...others } = this.saved;
    return { cfa: this.vsp, saved: { ...others, pc: pc ?? lr ?? { register: 'lr' } } };
  }

  /** False for "refuse to unwind", and for spare and Wireless MMX encodings. */
  private execute(opcode: number, code: Cursor): boolean {
    const low = opcode & 7;
    if (opcode < 0x80) this.vsp += BigInt((bitsOf(opcode, 0, 6) * 4 + 4) * (opcode < 0x40 ? 1 : -1));
    else if (opcode < 0x90) return this.popCore(((opcode & 0xf) << 12) | (code.u8() << 4));
    else if (opcode < 0xa0) this.vsp = this.coreRegister(opcode & 0xf);
    else if (opcode < 0xb0) return this.popCore((((2 << low) - 1) << 4) | (opcode & 8 ? 1 << 14 : 0));
    else if (opcode === 0xb1) return this.popCore(code.u8() & 0xf);
    else if (opcode === 0xb2) this.vsp += BigInt(0x204 + code.uleb() * 4);
    else if (opcode === 0xb3) this.popDoubles(0, code.u8(), 4n);
    else if (opcode === 0xb4)
      this.vsp += 4n; // The return address's authentication code.
    else if (opcode >> 3 === 0b10111) this.popDoubles(8, low, 4n);
    else if (opcode === 0xc8 || opcode === 0xc9) this.popDoubles(opcode === 0xc8 ? 16 : 0, code.u8());
    else if (opcode >> 3 === 0b11010) this.popDoubles(8, low);
    else return opcode === 0xb5; // Only names the modifier of that code.
    return true;
  }

  private coreRegister(number: number): bigint {
    const popped = this.saved[`r${number}`];
    return popped
      ? wordAt(this.frame, popped.address)
      : registerOf(this.frame, ['sp', 'lr', 'pc'][number - 13] ?? `r${number}`);
  }

  private popCore(mask: number): boolean {
    for (let number = 0; number < 16; number++) if (mask & (1 << number)) this.pop(`r${number}`, 4n);
    if (mask & (1 << 13)) {
      this.vsp = this.coreRegister(13);
      delete this.saved.r13;
    }
    return mask !== 0;
  }

  /** `range` has the first register in its high four bits, and how many more in its low four. */
  private popDoubles(base: number, range: number, padding = 0n): void {
    for (let index = 0; index <= (range & 0xf); index++) this.pop(`d${base + (range >> 4) + index}`, 8n);
    this.vsp += padding;
  }

  private pop(name: string, size: bigint): void {
    this.saved[name] = { address: this.vsp };
    this.vsp += size;
  }
}
