// The name that the program has for a lock: a variable that holds it, or else a way to it through pointers.
import { unlessDamaged } from '../../base/errors';
import { lazy, remembered } from '../../base/lazy';
import { lastIndexWhere } from '../../base/search';
import { Unknown } from '../../base/unknown';
import { readUnsigned } from '../../binary/memory';
import { DW_AT, DW_TAG } from '../../dwarf/constants';
import type { Die } from '../../dwarf/die';
import { readInteger } from '../../registers/register-values';
import { variableOfSymbol } from '../../symbols/static-variables';
import type { Frame } from '../../unwind/frame';
import type { Context } from '../../values/context';
import { Path, spelledName } from '../../values/display/path';
import { deeper, type Depth } from '../../values/limits';
import { localValue } from '../../values/local-values';
import { isCompilerMade, isDeclaredBelow, localsOf } from '../../values/locals';
import { variableName, variableValue } from '../../values/locations/variables';
import { FRAMES_EXAMINED, isOwnFrame } from '../own-frames';
import { kindOfLock, lockInside, lockThrough, type Named } from './lock-paths';
import type { ThreadWaits } from './thread-waits';
import type { Wait, WaitKind } from './wait';

/** How far above a stack pointer a thread's variables are looked for. */
const MAX_STACK = 64n << 20n;
const MAX_ARRAY = 64n << 20n;
/** A `pthread_cond_t`. A symbol that is no larger is the object, and the offset of its futex says nothing. */
const CONDITION_SIZE = 48;
const MAX_FILE_VARIABLES = 2000;

export interface LockName {
  /** An expression. With no debug information, a symbol and an offset. */
  readonly text: string;
  /** What the variable's type says that it is. */
  readonly kind?: WaitKind;
  /** For a name that starts at a local: its function, and the thread that runs it. */
  readonly scope?: { readonly function: string; readonly thread: number };
}

const orNothing = <T>(compute: () => T) => unlessDamaged(compute, () => {});

function variablesUnder(entries: readonly Die[], depth?: Depth): Die[] {
  return entries.flatMap((die) => {
    if (die.tag === DW_TAG.namespace) return die.name === 'std' ? [] : variablesUnder(die.children(), deeper(depth));
    return die.tag === DW_TAG.variable && die.attribute(DW_AT.location) ? die : [];
  });
}

const nameOf = ({ path, value }: Named): LockName => ({ text: path.text, kind: kindOfLock(value.type) });

/** Where the library's function is not known, the type of the variable can still tell the kind of wait. */
export function withKindOf(wait: Wait, name: LockName | undefined): Wait {
  return wait.kind === 'futex' && name?.kind && name.kind !== 'futex'
    ? { ...wait, kind: name.kind, call: undefined }
    : wait;
}

export class LockNames {
  private readonly names = new Map<bigint, LockName | undefined>();

  constructor(private readonly waits: ThreadWaits) {}

  /** One lock has one name, whichever thread waits for it. */
  of({ address, isInside = false, thread, owner }: Wait): LockName | undefined {
    if (address === undefined) return undefined;
    return remembered(this.names, address, () => {
      const frames = lazy(() => this.ownFrames(thread));
      return (
        this.staticName(address, isInside, frames) ??
        this.stackName(address) ??
        this.throughFileVariables(address, frames()) ??
        this.throughLocals(address, thread) ??
        (owner === undefined ? undefined : this.throughLocals(address, owner))
      );
    });
  }

  private ownFrames(threadId: number): Frame[] {
    return this.waits.framesOf(threadId, FRAMES_EXAMINED).filter(isOwnFrame);
  }

  private staticName(address: bigint, isInside: boolean, frames: () => readonly Frame[]): LockName | undefined {
    const { target } = this.waits;
    const symbol = target.modules.symbolAt(address);
    if (symbol?.kind !== 'object' || address >= symbol.address + BigInt(symbol.size)) return undefined;
    const units = new Set(frames().flatMap(({ scope }) => scope.die?.declaration.unit ?? []));
    const die = symbol.module.hasDebugInfo
      ? variableOfSymbol(symbol, target.modules.names, target.memory, [...units])
      : undefined;
    const variable = die && this.global(die, { debuggee: target });
    const offset = address - symbol.address;
    const lock = variable && orNothing(() => lockInside(variable, address));
    return lock
      ? nameOf(lock)
      : {
          text: offset === 0n || (isInside && symbol.size <= CONDITION_SIZE) ? symbol.name : `${symbol.name}+${offset}`,
        };
  }

  private stackName(address: bigint): LockName | undefined {
    const stacks = this.byStackPointer();
    const index = lastIndexWhere(stacks.length, (at) => stacks[at].sp <= address);
    if (index < 0 || address - stacks[index].sp > MAX_STACK) return undefined;
    return this.amongLocals(stacks[index].id, (locals) =>
      locals.flatMap((local) => orNothing(() => lockInside(local, address)) ?? []).at(0),
    );
  }

  private throughLocals(address: bigint, threadId: number): LockName | undefined {
    return this.amongLocals(threadId, (locals) => lockThrough(locals, address, this.blockSize));
  }

  private throughFileVariables(address: bigint, frames: readonly Frame[]): LockName | undefined {
    for (const unit of new Set(frames.flatMap(({ scope }) => scope.die?.declaration.unit ?? []))) {
      const entries = orNothing(() => variablesUnder(unit.topLevelEntries())) ?? [];
      const variables = entries
        .slice(0, MAX_FILE_VARIABLES)
        .flatMap((die) => this.global(die, { debuggee: this.waits.target }) ?? []);
      const lock = lockThrough(variables, address, this.blockSize);
      if (lock) return nameOf(lock);
    }
    return undefined;
  }

  private amongLocals(thread: number, search: (locals: Named[]) => Named | undefined): LockName | undefined {
    for (const frame of this.ownFrames(thread).filter(({ isGuess }) => !isGuess)) {
      const context = { debuggee: this.waits.target, frame, threadId: thread };
      const locals = (orNothing(() => localsOf(frame)) ?? [])
        .filter((local) => !isCompilerMade(local) && !isDeclaredBelow(local.die, frame))
        .flatMap((local) => orNothing(() => ({ value: localValue(local, context), path: new Path(local.name) })) ?? []);
      const lock = search(locals);
      if (lock) return { ...nameOf(lock), scope: { function: frame.name ?? '?', thread } };
    }
    return undefined;
  }

  private global(die: Die, context: Context): Named | undefined {
    return orNothing(() => {
      const name = variableName(die, context.debuggee);
      return name ? { value: variableValue(die, context), path: new Path(spelledName(name)) } : undefined;
    });
  }

  /** What the header of a block of glibc's would say. It only bounds an index: the name is right whatever it is. */
  private readonly blockSize = (start: bigint): bigint => {
    const { memory } = this.waits.target;
    const size = readUnsigned(memory, start - BigInt(memory.wordSize));
    return size instanceof Unknown || size > MAX_ARRAY ? 0n : (size & ~7n) - BigInt(memory.wordSize);
  };

  private readonly byStackPointer = lazy(() =>
    [...this.waits.threads.values()]
      .flatMap((thread) => {
        const registers = thread.registers();
        const sp = readInteger(registers, registers.description.sp);
        return sp instanceof Unknown ? [] : { id: thread.id, sp };
      })
      .sort((a, b) => Number(a.sp - b.sp)),
  );
}
