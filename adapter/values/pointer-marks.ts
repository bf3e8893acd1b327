// What the layers above know of the memory that a pointer leads to, such as that it has been freed.
import type { Modules } from '../symbols/modules';
import type { Debuggee } from './context';

type Marks = (pointer: bigint) => string | undefined;

/** A session has one `Modules`, which every view of its target shares. */
const marksOf = new WeakMap<Modules, Marks>();

export function setPointerMarks({ modules }: Debuggee, marks: Marks): void {
  marksOf.set(modules, marks);
}

export function pointerMark({ modules }: Debuggee, pointer: bigint): string | undefined {
  return marksOf.get(modules)?.(pointer);
}
