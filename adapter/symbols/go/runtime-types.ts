// The descriptions of types that Go keeps for its collector and for reflection (internal/abi/type.go). They have every
// field's name and place, so the runtime's own structures can be read in any release, with no debug information.
import { UserError } from '../../base/errors';
import { known } from '../../base/unknown';
import { Cursor } from '../../binary/cursor';
import { encodeInteger } from '../../binary/integers';
import { type Memory, readAll, readUnsigned } from '../../binary/memory';
import type { FunctionTable } from './function-table';

/** `reflect.Kind`, which debug information uses too. */
export enum Kind {
  bool = 1,
  int = 2,
  int64 = 6,
  uint = 7,
  uintptr = 12,
  float32 = 13,
  float64 = 14,
  channel = 18,
  function = 19,
  interface = 20,
  map = 21,
  pointer = 22,
  slice = 23,
  string = 24,
  struct = 25,
}

const KIND_MASK = 0x1f;
/** In the kind's byte, and in later releases in that of the flags. */
const IS_DIRECT = 1 << 5;
/** `TFlagExtraStar`: the name is stored as that of the pointer type. */
const HAS_EXTRA_STAR = 1 << 1;
const MAX_NAME_LENGTH = 4096;
const MAX_FIELDS = 1024;

export interface RuntimeType {
  readonly kind: Kind;
  readonly size: number;
  /** An interface holds the value itself, and not its address. */
  readonly isDirect: boolean;
}

export interface RuntimeField {
  readonly offset: number;
  /** The address of its description. */
  readonly type: bigint;
}

/** Reads the target's memory, where pointers have been relocated. What cannot be read throws a `UserError`. */
export class RuntimeTypes {
  readonly start: bigint;

  constructor(
    private readonly table: FunctionTable,
    private readonly memory: Memory,
    private readonly bias: bigint,
  ) {
    this.start = table.data.types.start + bias;
  }

  at(address: bigint): RuntimeType {
    const [flags, , , kind] = this.flagBytes(address);
    return { kind: kind & KIND_MASK, size: Number(this.word(address)), isDirect: ((kind | flags) & IS_DIRECT) !== 0 };
  }

  nameOf(address: bigint): string {
    const offset = known(readUnsigned(this.memory, address + BigInt(this.nameField), 4));
    const name = this.nameAt(this.start + offset);
    return this.flagBytes(address)[0] & HAS_EXTRA_STAR ? name.slice(1) : name;
  }

  /** What a pointer type points to. */
  targetOf(address: bigint): bigint {
    return this.word(address + BigInt(this.nameField + 8));
  }

  /** The offsets are doubled in Go 1.18. */
  fieldsOf(address: bigint): Map<string, RuntimeField> {
    const list = address + BigInt(this.nameField + 8);
    const [first, count] = [this.word(list, 1), Math.min(Number(this.word(list, 2)), MAX_FIELDS)];
    return new Map(
      Array.from({ length: count }, (_, index) => {
        const [name, type, offset] = [0, 1, 2].map((part) => this.word(first, index * 3 + part));
        return [this.nameAt(name), { type, offset: Number(offset) }];
      }),
    );
  }

  /** Looks for the name, which is shorter than 127 bytes, and then for the description that refers to it. */
  structNamed(name: string): bigint {
    const { start, end } = this.table.data.types;
    const cursor = this.table.bytes.at(start);
    const section = cursor.bytes(Math.max(0, Math.min(Number(end - start), cursor.remaining)));
    const bytes = Buffer.from(section.buffer, section.byteOffset, section.length);
    const stored = Buffer.concat([Buffer.of(name.length + 1), Buffer.from(`*${name}`)]);
    for (const text of occurrences(bytes, stored)) {
      for (const reference of occurrences(bytes, encodeInteger(BigInt(text - 1), 4, this.memory.byteOrder))) {
        const offset = reference - this.nameField;
        if (offset < 0 || offset % this.memory.wordSize !== 0) continue;
        const address = start + this.bias + BigInt(offset);
        if (this.at(address).kind === Kind.struct && this.nameOf(address) === name) return address;
      }
    }
    throw new UserError(`The program does not describe the type ${name}.`);
  }

  private get nameField(): number {
    return 4 * this.memory.wordSize + 8;
  }

  /** The flags, two alignments and the kind. */
  private flagBytes(address: bigint): Uint8Array {
    return known(readAll(this.memory, address + BigInt(2 * this.memory.wordSize + 4), 4));
  }

  private word(address: bigint, index = 0): bigint {
    return known(readUnsigned(this.memory, address + BigInt(index * this.memory.wordSize)));
  }

  /** A byte of flags, the length, and the text. */
  private nameAt(address: bigint): string {
    const head = new Cursor(known(readAll(this.memory, address + 1n, 3)), this.memory.byteOrder, "A Go type's name");
    const length = Math.min(head.uleb(), MAX_NAME_LENGTH);
    return Buffer.from(known(readAll(this.memory, address + BigInt(1 + head.position), length))).toString();
  }
}

function* occurrences(bytes: Buffer, wanted: Uint8Array): Generator<number> {
  for (let at = bytes.indexOf(wanted); at >= 0; at = bytes.indexOf(wanted, at + 1)) yield at;
}
