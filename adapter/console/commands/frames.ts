import { UserError } from '../../base/errors';
import { counted, hex } from '../../base/text';
import { Unknown } from '../../base/unknown';
import { addressText } from '../../values/display/scalar-text';
import type { Command, Invocation, Place } from '../command';
import { numberedFrameText } from '../frame-text';
import { columns } from '../layout';
import { countIn, withFrame } from '../operands';
import { sourceReader } from '../source-text';

/** Makes it the frame that later commands are about, and shows it with its line of source. */
export function select(place: Place, { host, session, state, print }: Invocation): void {
  const stack = session.stacks.of(place.threadId);
  if (place.level > 0 && !stack.frame(place.level))
    throw new UserError(`There is no frame ${place.level}: the stack has ${counted(stack.frames().length, 'frame')}.`);
  state.selected = place;
  const context = withFrame(host.contextOf(place));
  print(numberedFrameText(session, context, place.level));
  const { position } = context.frame;
  const text = position && sourceReader(session)(position);
  if (position && text !== undefined) print(`${position.line}  ${text}`);
}

export const frame: Command = {
  names: ['frame', 'f', 'frame select', 'frame info'],
  usage: '[LEVEL]',
  summary: 'Select a frame, or show the selected one',
  run(invocation) {
    const { operands, state } = invocation;
    const level = operands ? countIn(operands, "A frame's level") : state.selected.level;
    select({ ...state.selected, level }, invocation);
  },
};

export const up: Command = {
  names: ['up'],
  usage: '[COUNT]',
  summary: 'Select the caller',
  run(invocation) {
    const { threadId, level } = invocation.state.selected;
    const count = countIn(invocation.operands || '1', 'The count of frames');
    const callers = invocation.session.stacks.of(threadId).frames(level + 1, count).length;
    if (callers === 0 && count > 0) throw new UserError('This is the outermost frame.');
    select({ threadId, level: level + callers }, invocation);
  },
};

export const down: Command = {
  names: ['down'],
  usage: '[COUNT]',
  summary: 'Select the callee',
  run(invocation) {
    const { threadId, level } = invocation.state.selected;
    const count = countIn(invocation.operands || '1', 'The count of frames');
    if (level === 0 && count > 0) throw new UserError('This is the innermost frame.');
    select({ threadId, level: Math.max(0, level - count) }, invocation);
  },
};

export const infoFrame: Command = {
  names: ['info frame'],
  usage: '',
  summary: 'Show where the frame is, and how it was found',
  run({ session, state, context, print }) {
    const framed = withFrame(context);
    const { cfa, method } = framed.frame;
    const returnAddress = framed.frame.returnsTo()?.pc;
    print(numberedFrameText(session, framed, state.selected.level));
    const facts = [
      ['Frame address', cfa instanceof Unknown ? String(cfa) : hex(cfa)],
      ...(returnAddress === undefined ? [] : [['Returns to', addressText(session.target, returnAddress)]]),
      ['Found from', method],
    ];
    for (const line of columns(facts)) print(`  ${line}`);
  },
};
