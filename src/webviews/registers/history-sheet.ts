// One register at the thread's recent stops.
import type { RegisterSnapshot } from '../../../adapter/dap/messages';
import type { PastStop, Stop } from '../../registers/messages';
import { RegisterBytes } from './register-bytes';
import { laneHeadings, type Row, type Sheet, unknownRow } from './sheet';
import { bankSize, SCALAR_HEADINGS, scalarRow, type VectorChoices, wideRow } from './sheets';

/** The newest stop comes first. Each row marks what changed since the one below it. */
export function historySheet({ snapshot, history = [] }: Stop, name: string, choices: VectorChoices): Sheet {
  const register = snapshot.wide.find((wide) => wide.name === name);
  const then = (past: PastStop | undefined): RegisterSnapshot => {
    const held = past?.wide[name];
    return { ...snapshot, writable: false, wide: register && held ? [{ ...register, ...held }] : [] };
  };
  const vectorSize = register?.role === 'vector' ? register.size : bankSize(snapshot, choices.bank);
  const rowAt = (past: PastStop, before: PastStop | undefined): Row => {
    const title = `#${past.stop}`;
    const caption = {
      text: past.place ?? '',
      description: `Stop ${past.stop}${past.place ? `, at ${past.place}` : ''}`,
    };
    if (!register) {
      const scalar = { detail: 'not known', ...past.scalars[name], name };
      return scalarRow(scalar, false, before?.scalars[name]?.value, { name: title, caption });
    }
    const [held] = then(past).wide;
    if (held?.size !== register.size) return unknownRow({ name: title, caption }, 'of another vector length');
    return wideRow(
      new RegisterBytes(held, then(past), then(before)),
      { name: title, caption },
      choices.rowType(name),
      vectorSize,
    );
  };
  const rows = history.map((past, index) => rowAt(past, history[index - 1])).reverse();
  const label = `History of ${name}`;
  if (!register) return { label, headings: SCALAR_HEADINGS, span: 1, rows };
  const { size } = choices.rowType(name).type;
  return { label, headings: laneHeadings(Math.floor(vectorSize / size)), span: size, rows, hasLanes: true };
}
