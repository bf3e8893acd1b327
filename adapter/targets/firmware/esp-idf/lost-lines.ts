// Where a log has lost whole lines, nothing marks the place, and every byte after it is at the wrong address.
import { type EspImage, type EspTask, wordAt } from './image';

/** Of `sp` in the frame on top of a task's stack. */
const SP_OFFSETS: Record<string, number> = { xtensa: 16, riscv32: 8 };
/** No frame is larger, even with a coprocessor's registers. */
const LARGEST_FRAME = 1024;

/** A frame that is in its place has the `sp` of just above itself. */
function isInPlace({ stack }: EspTask, spOffset: number): boolean {
  const above = (wordAt(stack?.bytes, spOffset) ?? 0) - Number(stack?.address);
  return above > 0 && above <= LARGEST_FRAME;
}

/** What is shown to come before the loss. The notes of an ELF core come before all of its memory. */
export function beforeLostLines(image: EspImage, cpu: string): EspImage {
  const spOffset = SP_OFFSETS[cpu];
  const placed = new Set(image.tasks.filter((task) => isInPlace(task, spOffset)).map(({ stack }) => stack));
  const last = image.blocks.findLastIndex((block) => placed.has(block));
  const blocks = image.blocks.slice(0, Math.max(last, 0));
  const tasks = image.tasks.slice(0, last < 0 ? 1 : undefined).flatMap((task): EspTask[] => {
    const { stack, registers } = task;
    if (stack && blocks.includes(stack)) return [task];
    if (stack && placed.has(stack))
      return [{ ...task, stack: { ...stack, bytes: stack.bytes.subarray(0, spOffset + 4) } }];
    return registers ? [{ ...task, stack: undefined }] : [];
  });
  return { chip: image.chip, machine: image.machine, tasks, blocks };
}
