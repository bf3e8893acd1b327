// From variables to the lock at an address, through members, elements and pointers.
import { unlessDamaged } from '../../base/errors';
import type { Path } from '../../values/display/path';
import { contentsOf } from '../../values/formatters';
import { fieldsOf, referent } from '../../values/members';
import { className, completedValue } from '../../values/types/completion';
import type { Type } from '../../values/types/type';
import type { Value } from '../../values/value';
import type { WaitKind } from './wait';

export interface Named {
  readonly value: Value;
  readonly path: Path;
}

const MAX_NESTING = 32;
const MAX_POINTERS = 3;
const MAX_VALUES = 2000;
const MAX_ELEMENTS = 16;

/** A name ends at one of these, since its members are the library's. Some also tell what kind of wait it is. */
const LOCK_TYPES: readonly (readonly [RegExp, WaitKind])[] = [
  [/^(pthread_mutex_t|mtx_t|std::(__1::)?(recursive_)?mutex)$/, 'mutex'],
  [/^(pthread_cond_t|cnd_t|std::(__1::)?condition_variable)$/, 'condition'],
  [/^sem_t$/, 'semaphore'],
  [/^pthread_barrier_t$/, 'barrier'],
  [/^pthread_once_t$/, 'once'],
  [/^pthread_rwlock_t$/, 'futex'],
];

export function kindOfLock(type: Type): WaitKind | undefined {
  for (let named: Type | undefined = type; named; named = named.aliased) {
    const label = named.label?.() ?? '';
    const found = LOCK_TYPES.find(([pattern]) => pattern.test(label));
    if (found) return found[1];
  }
  return undefined;
}

const isLock = (type: Type) => kindOfLock(type) !== undefined;

const isLibraryClass = (type: Type) => type.kind === 'struct' && /^(std|__gnu_cxx|alloc|core)::/.test(className(type));

function spans(value: Value, address: bigint): boolean {
  const start = value.address;
  // Clang only declares some of libc++'s locks, which leaves them no size.
  const size = value.type.size || Number(isLock(value.type));
  return start !== undefined && start <= address && address < start + BigInt(size);
}

function elementAt({ value, path }: Named, address: bigint): Named | undefined {
  const { type } = value;
  if (type.kind !== 'array' || type.element.size === 0 || !spans(value, address)) return undefined;
  const index = Math.floor(Number(address - (value.address ?? 0n)) / type.element.size);
  return { value: value.element(index), path: path.index(index) };
}

function membersOf({ value, path }: Named): Named[] {
  return [...fieldsOf(value, 'nearby')].map((field) => ({
    value: field.value(),
    path: field.member.isBase ? path : path.member(field.member.name),
  }));
}

/** The elements of a `std::array` or a `std::vector`. */
function elementsOf({ value, path }: Named): Named | undefined {
  const contents = contentsOf(value, 'nearby');
  return contents?.kind === 'list' && contents.array ? { value: contents.array, path } : undefined;
}

/** The part of an object that is the lock. Nothing if it holds no lock or futex there. */
export function lockInside(object: Named, address: bigint): Named | undefined {
  let part: Named | undefined = object;
  for (let depth = 0; part && depth < MAX_NESTING; depth++) {
    const { value, path }: Named = part;
    if (!spans(value, address)) return undefined;
    if (isLock(value.type)) return part;
    if (isLibraryClass(value.type)) {
      part = elementsOf(part);
      if (!part) return { value, path };
    } else if (value.type.kind === 'array') part = elementAt(part, address);
    else if (value.type.kind === 'struct') {
      const members: Named[] = membersOf(part).filter((member) => spans(member.value, address));
      // An empty base class shares its address with what follows it.
      part = members.find((member) => isLock(member.value.type)) ?? members.at(-1);
    } else return value.type.kind === 'integer' && value.type.size === 4 ? part : undefined;
  }
  return undefined;
}

/** What an object holds directly, and what it refers to. */
function neighboursOf(named: Named): { parts?: Named[]; target?: Named } {
  const { value, path } = named;
  const { type } = value;
  if (isLock(type)) return {};
  if (type.kind === 'pointer') {
    if (type.target.kind !== 'struct' && type.target.kind !== 'pointer' && type.target.kind !== 'array') return {};
    if (type.reference) return { target: { value: completedValue(referent(value), 'nearby'), path } };
    if (!value.isImplicitPointer && value.unsigned() === 0n) return {};
    return { target: { value: completedValue(value.target(), 'nearby'), path: path.target() } };
  }
  if (type.kind === 'array') {
    const isPlain = type.element.kind === 'integer' || type.element.kind === 'float';
    const length = isPlain ? 0 : Math.min(type.count ?? 0, MAX_ELEMENTS);
    return { parts: Array.from({ length }, (_, index) => ({ value: value.element(index), path: path.index(index) })) };
  }
  if (type.kind !== 'struct') return {};
  if (!isLibraryClass(type)) return { parts: membersOf(named) };
  const contents = contentsOf(value, 'nearby');
  return contents?.kind === 'pointer' ? { parts: [{ value: contents.pointer, path }] } : { target: elementsOf(named) };
}

/** As `locks[2]`, for a pointer to an array that was allocated. */
function indexedLock({ value, path }: Named, address: bigint, blockSize: (start: bigint) => bigint): Named | undefined {
  if (value.type.kind !== 'pointer' || value.type.reference || value.type.target.size === 0) return undefined;
  const start = value.unsigned();
  if (address < start || address - start >= blockSize(start)) return undefined;
  const index = Math.floor(Number(address - start) / value.type.target.size);
  return lockInside({ value: value.element(index), path: path.index(index) }, address);
}

/** The way with the fewest pointers, from any of `roots`. */
export function lockThrough(
  roots: readonly Named[],
  address: bigint,
  blockSize: (start: bigint) => bigint,
): Named | undefined {
  const tried = <T>(compute: () => T) => unlessDamaged(compute, () => {});
  let level = [...roots];
  let budget = MAX_VALUES;
  for (let pointers = 0; pointers < MAX_POINTERS; pointers++) {
    const targets: Named[] = [];
    let indexed: Named | undefined;
    // Parts join the list while it is gone through.
    for (const named of level) {
      if (budget-- <= 0) return indexed;
      const { parts = [], target } = tried(() => neighboursOf(named)) ?? {};
      const lock = target && tried(() => lockInside(target, address));
      if (lock) return lock;
      indexed ??= target && tried(() => indexedLock(named, address, blockSize));
      level.push(...parts.slice(0, MAX_VALUES));
      if (target) targets.push(target);
    }
    if (indexed) return indexed;
    level = targets;
  }
  return undefined;
}
