import { Unknown } from '../base/unknown';
import { reorder } from '../binary/integers';
import { RegisterCache } from './cache';
import type { RegisterDescription } from './description';
import type { Register } from './register';
import type { RegisterImage, RegisterSet, Slot } from './register-set';
import { type RawSpan, rawSpans } from './register-values';

/** A slot that holds one of the thread's registers. */
interface Placement {
  readonly slot: Slot;
  readonly offset: number;
  readonly register: Register;
}

/** A set resolved against a description. Threads of one shape share it. */
interface Plan {
  readonly placements: readonly Placement[];
  readonly byRaw: ReadonlyMap<Register, readonly Placement[]>;
}

const NOTHING = new Uint8Array(0);
const plans = new WeakMap<RegisterSet, WeakMap<RegisterDescription, Plan>>();

function makePlan(set: RegisterSet, description: RegisterDescription): Plan {
  const placements: Placement[] = [];
  const byRaw = new Map<Register, Placement[]>();
  let offset = 0;
  for (const slot of set.slots) {
    const register = slot.register === undefined ? undefined : description.find(slot.register);
    if (register) {
      const placement = { slot, offset, register };
      placements.push(placement);
      for (const { raw } of rawSpans(description, register, 0, register.type.size)) {
        const known = byRaw.get(raw);
        if (!known) byRaw.set(raw, [placement]);
        else if (known.at(-1) !== placement) known.push(placement);
      }
    }
    offset += slot.size;
  }
  return { placements, byRaw };
}

function planOf(set: RegisterSet, description: RegisterDescription): Plan {
  let known = plans.get(set);
  if (!known) {
    known = new WeakMap();
    plans.set(set, known);
  }
  let plan = known.get(description);
  if (!plan) {
    plan = makePlan(set, description);
    known.set(description, plan);
  }
  return plan;
}

/**
 * The one walk over a set, in either direction. `move` is handed its slot's bytes and no others, so it cannot spill.
 * The walk ends for good at the first slot that does not fit, although a smaller one after it might.
 */
function transfer(
  placements: readonly Placement[],
  buffer: Uint8Array,
  move: (placement: Placement, slotBytes: Uint8Array) => void,
): void {
  for (const placement of placements) {
    const end = placement.offset + placement.slot.size;
    if (end > buffer.length) return;
    move(placement, buffer.subarray(placement.offset, end));
  }
}

/** The low bytes of a register that a slot's value decides. */
function fitted(value: Uint8Array, { slot, register }: Placement): Uint8Array {
  const { size } = register.type;
  if (value.length >= size || !slot.rest) return value.length > size ? value.subarray(0, size) : value;
  const whole = new Uint8Array(size).fill(slot.rest === 'sign' && value[value.length - 1] >= 0x80 ? 0xff : 0);
  whole.set(value);
  return whole;
}

/** Lays bytes over what is known of a raw register. The cache holds only a low part, so bytes past a gap are lost. */
function overlay(cache: RegisterCache, { raw, offset, size }: RawSpan, bytes: Uint8Array): void {
  const old = size === raw.type.size ? undefined : cache.knownBytes(raw);
  if (!old || (offset === 0 && size >= old.length)) return cache.supply(raw, bytes);
  if (offset > old.length) return;
  const merged = new Uint8Array(Math.max(old.length, offset + size));
  merged.set(old);
  merged.set(bytes, offset);
  cache.supply(raw, merged);
}

/** Moves registers from `buffer`, which must not change afterwards, to the cache: all, or `only` one raw register. */
export function supply(set: RegisterSet, buffer: Uint8Array, cache: RegisterCache, only?: Register): void {
  const plan = planOf(set, cache.description);
  const placements = only ? plan.byRaw.get(only) : plan.placements;
  if (!placements) return;
  const overlays: [RawSpan, Uint8Array][] = [];
  transfer(placements, buffer, (placement, slotBytes) => {
    const value = fitted(reorder(slotBytes, placement.slot.byteOrder ?? set.byteOrder), placement);
    for (const span of rawSpans(cache.description, placement.register, 0, value.length)) {
      if (!only || span.raw === only) overlays.push([span, value.subarray(span.at, span.at + span.size)]);
    }
  });
  // Low parts first, since a set may list Arm's s1 before s0.
  overlays.sort(([a], [b]) => a.offset - b.offset);
  for (const [span, bytes] of overlays) overlay(cache, span, bytes);
}

/**
 * Moves registers into `buffer`, and returns those of which nothing is known, whose slots it leaves as they were.
 * Of a raw register that is known in part, the low bytes move.
 */
export function collect(set: RegisterSet, buffer: Uint8Array, cache: RegisterCache): Register[] {
  const unknown: Register[] = [];
  transfer(planOf(set, cache.description).placements, buffer, ({ slot, register }, slotBytes) => {
    const size = Math.min(slot.size, register.type.size);
    const value = register.parts ? cache.read(register, 0, size) : cache.knownBytes(register).subarray(0, size);
    if (value instanceof Unknown || (value.length === 0 && size > 0)) return void unknown.push(register);
    slotBytes.fill(0).set(value);
    if ((slot.byteOrder ?? set.byteOrder) === 'big') slotBytes.reverse();
  });
  return unknown;
}

/** The registers of a dump, each supplied when it is first read. A later image is laid over an earlier one. */
export function cacheOfImages(description: RegisterDescription, images: readonly RegisterImage[]): RegisterCache {
  return new RegisterCache(description, {
    fetch(raw, cache) {
      // Supplying a part asks what is known so far, which must not fetch again.
      cache.supply(raw, NOTHING);
      for (const { set, bytes } of images) supply(set, bytes, cache, raw);
    },
  });
}
