import { UserError } from '../../base/errors';
import type { Command } from '../command';
import { columns } from '../layout';

const shown = (bytes?: number) => (bytes === undefined ? '?' : String(bytes));

export const infoTasks: Command = {
  names: ['info tasks'],
  usage: '',
  summary: "List an RTOS's tasks, with how many bytes of its stack each has used",
  run({ session, state, print }) {
    const rows = session.stacks.threads().flatMap((thread, index) => {
      const use = thread.stackUse?.();
      if (!use) return [];
      const number = `${thread.id === state.selected.threadId ? '*' : ' '} ${index + 1}`;
      const sizes = [use.size, use.used, use.mostUsed, use.neverUsed].map(shown);
      return [[number, thread.name ?? '', thread.state ?? '', String(thread.priority), ...sizes]];
    });
    if (rows.length === 0) throw new UserError('There are no tasks of FreeRTOS or Zephyr to list.');
    const heading = ['  Number', 'Task', 'State', 'Priority', 'Stack', 'Used', 'Most used', 'Never used'];
    for (const line of columns([heading, ...rows])) print(line);
  },
};
