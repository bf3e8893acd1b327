// A frame and its variables, as GDB's `bt` writes them.
import { DW_TAG } from '../dwarf/constants';
import type { SourcePosition } from '../dwarf/die';
import type { Session } from '../session/session';
import { summariseBriefly } from '../values/display/summary';
import { interpretationOf } from '../values/languages/interpreted';
import { localsOf } from '../values/locals';
import { scopesOf } from '../values/scopes';
import type { Variable } from '../values/variable';
import type { FrameContext } from './command';
import { wideAddress } from './layout';

const MARKS = { ordinary: '', signal: '', inlined: ' [inlined]', 'tail-call': ' [tail call]' };

/** The rows of the Locals scope. */
export function frameVariables(context: FrameContext): { args: Variable[]; locals: Variable[] } {
  const rows = scopesOf(context).flatMap((scope) => (scope.kind === 'locals' ? scope.children() : []));
  const parameters = localsOf(context.frame).filter(({ die }) => die.tag === DW_TAG.formal_parameter);
  const names = new Set(interpretationOf(context.frame)?.argumentNames() ?? parameters.map(({ name }) => name));
  return { args: rows.filter(({ name }) => names.has(name)), locals: rows.filter(({ name }) => !names.has(name)) };
}

function argumentText(row: Variable): string {
  const { value } = row;
  if (!value) return row.text();
  const shown = value.type.kind === 'pointer' && value.type.reference ? value.type.target : value.type;
  const isAggregate = shown.kind === 'struct' || (shown.kind === 'array' && !shown.isString);
  return isAggregate ? '...' : summariseBriefly(value, {});
}

/** With the path on this machine when the file is here, so that the editor can open it. */
export function positionText({ sources }: Session, { path, line }: SourcePosition): string {
  return `${sources.find(path)?.path ?? path}:${line}`;
}

/** `0x401136 in parse (n=3) at input.c:12` */
export function frameText(session: Session, context: FrameContext): string {
  const { pc, name = '??', kind, isGuess, position, module } = context.frame;
  const textOf = interpretationOf(context.frame) ? (row: Variable) => row.text() : argumentText;
  const args = frameVariables(context).args.map((row) => `${row.name}=${textOf(row)}`);
  const call = kind === 'signal' ? name : `${name} (${args.join(', ')})`;
  const place = position ? ` at ${positionText(session, position)}` : module && ` from ${module.path}`;
  return `${wideAddress(session, pc)} in ${call}${MARKS[kind]}${isGuess ? ' [guessed]' : ''}${place ?? ''}`;
}

export function numberedFrameText(session: Session, context: FrameContext, level: number): string {
  return `${`#${level}`.padEnd(3)} ${frameText(session, context)}`;
}
