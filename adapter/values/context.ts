import type { Architecture } from '../arch/architecture';
import type { Memory } from '../binary/memory';
import type { Language } from '../dwarf/unit';
import type { Device } from '../peripherals/device';
import type { Modules } from '../symbols/modules';
import type { Frame } from '../unwind/frame';
import type { FunctionType } from './types/type';
import type { Value } from './value';

/** The part of a target that values need. */
export interface Debuggee {
  readonly architecture: Architecture;
  readonly memory: Memory;
  readonly modules: Modules;
  device?(): Device;
}

/**
 * Runs a function in the target. `address` is as a function pointer holds it. The arguments have been converted to the
 * parameters' types; one that is an array (not a vector) is to be copied into the target and passed by address.
 */
export type CallFunction = (address: bigint, type: FunctionType, args: readonly Value[]) => Promise<Value>;

/** Where names are looked up, and what an expression may do. Good until the target runs. */
export interface Context {
  readonly debuggee: Debuggee;
  readonly frame?: Frame;
  /** Of the frame's thread. It finds thread-local storage where the thread pointer was not saved. */
  readonly threadId?: number;
  readonly callFunction?: CallFunction;
  /** Refuses assignments, as a hover must. */
  readonly readOnly?: boolean;
  /** Further `$names`, without the `$`, such as the value that a function has just returned. */
  readonly extraValues?: ReadonlyMap<string, Value>;
}

export function languageOf({ frame }: Context): Language | undefined {
  return frame?.scope.die?.declaration.unit.language ?? frame?.subprogram?.unit.language;
}
