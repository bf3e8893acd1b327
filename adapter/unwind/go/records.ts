// The runtime's own structures in the target's memory, read by the names of their fields.
import { UserError } from '../../base/errors';
import { remembered } from '../../base/lazy';
import { known } from '../../base/unknown';
import { type Memory, readAll, readUnsigned } from '../../binary/memory';
import { Kind, type RuntimeField, type RuntimeTypes } from '../../symbols/go/runtime-types';

interface Place extends RuntimeField {
  readonly size: number;
}

/** One structure's layout. A path is names of fields, joined by dots. */
export class RecordLayout {
  private readonly places = new Map<string, Place>();
  private readonly fields = new Map<bigint, Map<string, RuntimeField>>();

  /** `offsetScale` is 2 for Go 1.18, which keeps a flag in the lowest bit of each offset. */
  constructor(
    private readonly types: RuntimeTypes,
    private readonly memory: Memory,
    private readonly type: bigint,
    private readonly offsetScale = 1,
  ) {}

  /** An integer or a pointer, which may be wrapped in a structure such as `atomic.Uint32`. */
  read(record: bigint, path: string): bigint {
    const { offset, size } = this.placeOf(path);
    return known(readUnsigned(this.memory, record + BigInt(offset), Math.min(size, 8)));
  }

  addressOf(record: bigint, path: string): bigint {
    return record + BigInt(this.placeOf(path).offset);
  }

  /** The layout of what a pointer field points to. */
  behind(path: string): RecordLayout {
    const { types, memory, offsetScale } = this;
    return new RecordLayout(types, memory, types.targetOf(this.placeOf(path).type), offsetScale);
  }

  private placeOf(path: string): Place {
    return remembered(this.places, path, () => {
      let { type } = this;
      let offset = 0;
      for (const name of path.split('.')) {
        const isStruct = this.types.at(type).kind === Kind.struct;
        const field = isStruct && remembered(this.fields, type, () => this.types.fieldsOf(type)).get(name);
        if (!field) throw new UserError(`This release of Go has no field ${path} in ${this.types.nameOf(this.type)}.`);
        offset += Math.floor(field.offset / this.offsetScale);
        ({ type } = field);
      }
      return { type, offset, size: this.types.at(type).size };
    });
  }
}

/** The text of the string whose pointer and length are at `address`, cut at `limit` bytes. */
export function readGoString(memory: Memory, address: bigint, limit: number): string {
  const [start, length] = [0, memory.wordSize].map((at) => known(readUnsigned(memory, address + BigInt(at))));
  const text = Buffer.from(known(readAll(memory, start, Math.min(Number(length), limit)))).toString();
  return length > limit ? `${text}…` : text;
}
