import { UserError } from '../../base/errors';
import type { Command } from '../command';
import { frameVariables, numberedFrameText } from '../frame-text';
import { countIn, takeOptions, withFrame } from '../operands';
import { withProgress } from '../progress';

export const backtrace: Command = {
  names: ['bt', 'backtrace', 'where', 'info stack'],
  usage: '[full] [COUNT]',
  summary: "Show the thread's stack; with full, each frame's variables",
  details: ['COUNT is of the innermost frames, or of the outermost when it is negative.'],
  async run({ operands, host, session, state, print, run }) {
    if (operands === 'all') return run('thread apply all -exec bt');
    const words = operands.split(/\s+/).filter(Boolean);
    const [limit, ...extra] = words.filter((word) => !/^-?full$/.test(word));
    if (extra.length > 0) throw new UserError('Usage: bt [full] [COUNT]');
    const isFull = words.some((word) => word.endsWith('full'));
    const count = limit ? countIn(limit.replace(/^-/, ''), 'The count of frames') : Infinity;
    const { threadId } = state.selected;
    const stack = session.stacks.of(threadId);
    const first = limit?.startsWith('-') ? Math.max(0, stack.frames().length - count) : 0;
    await withProgress(session, 'Listing frames', async (advance) => {
      for (let level = first; level < first + count && stack.frame(level); level++) {
        const context = withFrame(host.contextOf({ threadId, level }));
        print(numberedFrameText(session, context, level));
        for (const row of isFull ? frameVariables(context).locals : []) print(`        ${row.name} = ${row.text()}`);
        await advance();
      }
    });
    if (stack.frame(first + count)) print('More frames follow.');
    else if (stack.end?.problem) print(`The stack ends here: ${stack.end.problem}.`);
  },
};

export const threadBacktrace: Command = {
  names: ['thread backtrace'],
  usage: '[all | THREAD...] [-c COUNT]',
  summary: "LLDB's bt",
  run({ operands, run }) {
    const { options, words } = takeOptions(operands, { count: 'c:' });
    return run(`${words.length > 0 ? `thread apply ${words.join(' ')} ` : ''}-exec bt ${options.count ?? ''}`);
  },
};
