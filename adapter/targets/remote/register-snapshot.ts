import type { StubRegisters } from '../../arch/stub';
import { UserError } from '../../base/errors';
import { decodeUnsigned, encodeInteger } from '../../binary/integers';
import { RegisterCache } from '../../registers/cache';
import type { Register } from '../../registers/register';
import { readCode, registersAfter } from './copied-register';
import { fromHex, isError, toHex } from './packets';
import { FURTHER_REGISTERS, type RegisterLayout, type Slot } from './register-layout';
import { extracted, inserted } from './register-window';
import type { ListedThread, Query, Stub } from './stub';

const NOTHING = new Uint8Array(0);
/** So many single reads of one stop suggest that a view wants every register. */
const READS_BEFORE_ALL = 4;

export const readPacket = ({ number }: Slot): string => `p${number.toString(16)}`;
const writePacket = ({ number }: Slot, digits: string): string => `P${number.toString(16)}=${digits}`;

/** Whether the register can hold any bits, in an order that a stub may get wrong. */
const isVector = ({ type }: Register): boolean => (type.kind === 'lanes' || type.kind === 'union') && type.size > 1;

const garbled = (name: string) => new UserError(`The stub does not store ${name} as it is written.`);

/** A `g` packet with other digits for one register. */
function spliced(general: string, { offset }: Slot, digits: string): string {
  return general.slice(0, offset * 2) + digits + general.slice(offset * 2 + digits.length);
}

/** A thread's registers at one stop, as the stub sent them. */
export class RegisterSnapshot implements StubRegisters {
  readonly cache: RegisterCache;
  /** Replies to `p`, for the registers that `g` does not reach. */
  readonly singles: Map<Slot, string>;

  constructor(
    private readonly thread: { readonly listed: ListedThread; readonly isSavedTask: boolean; forget(): void },
    private readonly stub: Stub,
    private readonly layout: RegisterLayout,
    private general: string,
    early: Iterable<[Slot, string]>,
  ) {
    this.singles = new Map(early);
    this.cache = new RegisterCache(layout.describe(this), {
      fetch: (raw) => this.fetch(raw),
      store: (raw, bytes) => this.store(raw, bytes),
    });
  }

  query(raws: readonly Register[]): Query {
    return this.queryOf(raws.flatMap((raw) => this.layout.slotOf(raw) ?? []));
  }

  read(name: string): bigint {
    const slot = this.layout.slotNamed(name);
    if (slot) this.ask([slot]);
    return slot ? decodeUnsigned(this.bytesOf(slot), 'little') : 0n;
  }

  write(name: string, value: bigint): void {
    const slot = this.layout.slotNamed(name);
    if (slot) this.replace(slot, encodeInteger(value, slot.type.size, 'little'));
    if (slot) this.resupply(slot);
  }

  /** For registers that are sure to take these values. Once each kind has been read back, it costs no round trip. */
  writeLater(values: ReadonlyMap<Register, Uint8Array>): void {
    const writes = [...values].flatMap(([raw, bytes]) => {
      const slot = this.layout.slotOf(raw);
      return slot ? { raw, slot, bytes } : [];
    });
    for (const { raw, slot, bytes } of writes) {
      if (!this.layout.proofs.has(slot)) this.prove(raw, slot, bytes);
    }
    const { general } = this;
    const packets: string[] = [];
    for (const { raw, slot, bytes } of writes) {
      const held = this.inStubOrder(slot, bytes);
      const sent = this.layout.proofs.corrected(slot, held);
      this.cache.supply(raw, bytes);
      if (this.inGeneral(slot)) this.general = spliced(this.general, slot, toHex(held));
      else this.singles.set(slot, toHex(held));
      if (!this.inGeneral(slot) || sent !== held) packets.push(writePacket(slot, toHex(sent)));
    }
    this.stub.select(this.thread.listed);
    this.stub.link.defer(this.general === general ? packets : [`G${this.general}`, ...packets]);
  }

  prefetch(raws: readonly Register[]): void {
    this.perform(this.query(raws));
  }

  private resupply(slot: Slot): void {
    const raw = this.cache.description.get(slot.name);
    this.cache.supply(raw, this.fitted(raw, this.bytesOf(slot)));
  }

  private fetch(raw: Register): void {
    if (this.layout.isUnknown(raw, this)) return;
    const window = this.layout.windowOf(raw, this.cache.description);
    if (window) {
      this.ask([window.slot]);
      return this.cache.supply(raw, extracted(this.bytesOf(window.slot), window));
    }
    const slot = this.layout.presentSlotOf(raw, this);
    if (!slot) return this.fetchByCopying(raw);
    if (this.lacks(slot)) {
      const isWholeGroup = this.singles.size >= READS_BEFORE_ALL && raw.group !== FURTHER_REGISTERS;
      const group = this.cache.description.registers.filter(({ group, parts }) => group === raw.group && !parts);
      this.prefetch(isWholeGroup ? group : [raw]);
    }
    this.cache.supply(raw, this.fitted(raw, this.bytesOf(slot)));
  }

  private fetchByCopying(raw: Register): void {
    const { stub, layout, general } = this;
    // A step would change what QEMU is replaying.
    if (!stub.isQemu || stub.isHosted || stub.offers('ReverseStep')) return;
    const copy = layout.copyOf(raw.name, this, (address) => readCode(stub, address, 2));
    if (!copy) return;
    const pc = this.read('pc');
    const reply = registersAfter(stub, { ...copy, thread: this.thread.listed, pc, general });
    const after = reply ? new RegisterSnapshot(this.thread, stub, layout, reply, []) : undefined;
    if (after?.read('pc') !== pc + BigInt(copy.code.length)) return;
    this.cache.supply(raw, encodeInteger(after.read(copy.destination), raw.type.size, 'little'));
  }

  /** Stubs send some integers wider or narrower than the CPU has them, and vectors at their greatest length. */
  private fitted({ type }: Register, bytes: Uint8Array): Uint8Array {
    if (bytes.length === 0 || bytes.length >= type.size || type.size > 8) return bytes.subarray(0, type.size);
    return Buffer.concat([bytes], type.size);
  }

  private store(raw: Register, bytes: Uint8Array): void {
    if (this.thread.isSavedTask) throw new UserError('This task is not running, so its registers cannot be changed.');
    if (raw === this.cache.description.pc) {
      bytes.set(encodeInteger(this.layout.enter(decodeUnsigned(bytes, 'little'), this), bytes.length, 'little'));
    }
    const before = this.cache.knownBytes(raw);
    if (Buffer.compare(before, bytes) === 0) return;
    const window = this.layout.windowOf(raw, this.cache.description);
    const slot = window?.slot ?? this.layout.presentSlotOf(raw, this);
    const refusal = new UserError(`The target refused to change ${raw.name}.`);
    if (!slot || this.layout.isUnknown(raw, this) || (window && before.length === 0)) throw refusal;
    // Another write may have changed the rest of the slot.
    if (window) this.reread(slot);
    const whole = window ? inserted(this.bytesOf(slot), window, bytes) : bytes;
    if (isVector(raw) && !this.layout.proofs.has(slot)) this.learnOrder(raw, slot);
    if (!this.replace(slot, whole)) throw refusal;
    // A stub may drop bits or ignore the write. The cache goes on to keep `bytes`, so they must be the truth.
    const after = window ? extracted(this.bytesOf(slot), window) : this.fitted(raw, this.bytesOf(slot));
    if (after.length === bytes.length) bytes.set(after);
    if (this.layout.lengthSlots.includes(slot)) this.thread.forget();
    const isIgnored = raw.type.kind !== 'flags' && Buffer.compare(before, after) === 0;
    if (isIgnored) throw new UserError(`The target does not let ${raw.name} be changed.`);
  }

  /** Makes the first write to a kind of register, and reads it back. */
  private prove(raw: Register, slot: Slot, bytes: Uint8Array): void {
    if (isVector(raw)) this.learnOrder(raw, slot);
    const isStored = this.replace(slot, bytes) && Buffer.compare(this.fitted(raw, this.bytesOf(slot)), bytes) === 0;
    if (!isStored) throw garbled(raw.name);
    this.layout.proofs.confirm(slot);
  }

  /** Leaves other contents in the register, or else refuses and puts back what it held. */
  private learnOrder(raw: Register, slot: Slot): void {
    this.ask([slot]);
    const original = this.digitsIn(slot);
    if (this.bytesOf(slot).length === 0) throw new UserError(`${raw.name} is unavailable, so it cannot be changed.`);
    const isLearnt = this.layout.proofs.learn(slot, (pattern) => {
      if (!this.send(slot, toHex(pattern))) throw new UserError(`The target refused to change ${raw.name}.`);
      this.reread(slot);
      return fromHex(this.digitsIn(slot)) ?? NOTHING;
    });
    if (isLearnt) return;
    if (this.digitsIn(slot) === original) throw new UserError(`The target does not let ${raw.name} be changed.`);
    this.send(slot, original);
    this.thread.forget();
    throw garbled(raw.name);
  }

  /** Writes a register and reads it back. */
  private replace(slot: Slot, bytes: Uint8Array): boolean {
    if (!this.send(slot, toHex(this.layout.proofs.corrected(slot, this.inStubOrder(slot, bytes))))) return false;
    this.reread(slot);
    return true;
  }

  private reread(slot: Slot): void {
    this.singles.delete(slot);
    this.stub.select(this.thread.listed);
    if (this.inGeneral(slot)) this.general = this.stub.link.ask('g');
    this.ask([slot]);
  }

  private inStubOrder(slot: Slot, bytes: Uint8Array): Uint8Array {
    return this.layout.swapped(slot, Buffer.concat([bytes], slot.type.size));
  }

  private send(slot: Slot, digits: string): boolean {
    const { link, isQemu, packetSize } = this.stub;
    const packet = writePacket(slot, digits);
    // It would drop the packet, and not answer.
    if (isQemu && packet.length >= packetSize) return false;
    this.stub.select(this.thread.listed);
    const reply = link.ask(packet);
    if (reply !== '' || !this.inGeneral(slot)) return reply === 'OK';
    return link.ask(`G${spliced(this.general.replaceAll('x', '0'), slot, digits)}`) === 'OK';
  }

  private digitsIn(slot: Slot): string {
    const { offset, type } = slot;
    if (!this.inGeneral(slot)) return this.singles.get(slot) ?? '';
    return this.general.slice(offset * 2, (offset + type.size) * 2);
  }

  private bytesOf(slot: Slot): Uint8Array {
    const digits = this.digitsIn(slot);
    if (digits === '' || isError(digits) || digits.includes('x')) return NOTHING;
    const bytes = fromHex(digits);
    if (!bytes) throw this.stub.nonsense(readPacket(slot), digits);
    return bytes.length === slot.type.size ? this.layout.swapped(slot, bytes) : NOTHING;
  }

  private inGeneral({ offset, type }: Slot): boolean {
    return (offset + type.size) * 2 <= this.general.length;
  }

  private lacks(slot: Slot): boolean {
    return !this.inGeneral(slot) && !this.singles.has(slot) && !this.thread.isSavedTask;
  }

  private queryOf(slots: readonly Slot[]): Query {
    const wanted = slots.filter((slot) => this.lacks(slot));
    return {
      packets: wanted.map(readPacket),
      accept: (replies) => wanted.forEach((slot, at) => this.singles.set(slot, replies[at])),
    };
  }

  private ask(slots: readonly Slot[]): void {
    this.perform(this.queryOf(slots));
  }

  private perform(query: Query): void {
    if (query.packets.length === 0) return;
    this.stub.select(this.thread.listed);
    this.stub.perform(query);
  }
}
