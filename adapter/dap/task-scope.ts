import { counted, hex } from '../base/text';
import type { ListedThread } from '../threads/runtime';
import { groupRow, noteRow } from '../values/display/rows';
import type { Scope } from '../values/variable';

const bytes = (count?: number) => (count === undefined ? '<unknown>' : counted(count, 'byte'));

/** For a task of an RTOS. Its stack is read only when the scope is opened. */
export function taskScopes({ stackUse, stack }: ListedThread): Scope[] {
  if (!stackUse) return [];
  const rows = () => {
    const { size, used, mostUsed, neverUsed } = stackUse();
    return [
      noteRow('size', bytes(size) + (stack ? `, from ${hex(stack.start)}` : '')),
      noteRow('used', bytes(used)),
      noteRow('most used', bytes(mostUsed)),
      noteRow('never used', bytes(neverUsed)),
    ];
  };
  return [{ ...groupRow('Task stack', rows), kind: 'statics', expensive: true }];
}
