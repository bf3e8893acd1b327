// Tasks of an RTOS that have overrun their stacks.
import { UserError } from '../../base/errors';
import { CollectingReporter } from '../../base/reporter';
import { hex, printable } from '../../base/text';
import { TargetLost } from '../../targets/live-target';
import { kernelIn } from '../../threads/rtos';
import { type ScheduledTask, scheduleOf } from '../../threads/rtos/schedule';
import { Unwinder } from '../../unwind/stack';
import type { Discovery, Inquiry } from '../finders';

/** What the kernels call when their own check of a stack fails. */
const REPORTS_OVERRUN = /^(vApplicationStackOverflowHook|z_check_stack_sentinel)$/;

function tasksOf({ dump, stack }: Inquiry): readonly ScheduledTask[] {
  const kernel = kernelIn(dump)?.open(dump);
  const unwinder = new Unwinder(dump, new CollectingReporter());
  const schedule =
    kernel &&
    unlessUnreadable(() =>
      scheduleOf(dump, kernel, dump.threads?.() ?? [dump.faultingThread], (thread) =>
        thread.id === dump.faultingThread.id ? stack : unwinder.stackOf(thread.registers()),
      ),
    );
  return schedule?.tasks ?? [];
}

/** The list of threads says why. */
function unlessUnreadable<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof UserError && !(error instanceof TargetLost)) return undefined;
    throw error;
  }
}

/** An overrun often damages the kernel's lists, so this goes by whichever tasks can still be found. */
export function findOverruns(inquiry: Inquiry): Discovery[] {
  const { dump, frames, verdict } = inquiry;
  const isReported = frames.some(({ name = '' }) => REPORTS_OVERRUN.test(name));
  return tasksOf(inquiry).flatMap((task) => {
    const overrun = task.overrun();
    if (!overrun || !task.stack) return [];
    const { size } = task.stackUse();
    const clause = `task \`${printable(task.name)}\` overran its stack${size === undefined ? '' : ` of ${size} bytes`}`;
    const isCause = task.thread?.id === dump.faultingThread.id && (overrun.depth !== undefined || isReported);
    const earlier =
      verdict.kind === 'no-signal' ? '' : `, and then ${verdict.what.replace(/^./, (first) => first.toLowerCase())}`;
    const revision = {
      kind: 'stack-overflow',
      what: 'The stack overflowed',
      detail: `the ${clause}${verdict.kind === 'stack-overflow' ? '' : earlier}`,
    } as const;
    return {
      kind: 'stack-overrun',
      summary: `The ${clause}.`,
      evidence: overrun.evidence,
      address: hex(task.stack.start),
      revision: isCause ? revision : undefined,
    };
  });
}
