// Every Fortran scalar that the Variables view leads to, asked of GDB by the expression that the view gives it.
import { askGdb } from '../support/gdb';
import { scratchFile } from '../../support/fixtures';

const MAX_DEPTH = 4;
const MARKS = / <(declared below|extent from [^>]+)>/g;

/** The first elements and the last, and every component. */
function* leavesOf(row, depth = 0) {
  if (!row.expandable) return yield row;
  if (depth === MAX_DEPTH) return;
  const page = (start, count) => row.children({ filter: 'indexed', start, count });
  const last = row.indexedCount > 2 ? page(row.indexedCount - 1, 1) : [];
  for (const child of [...page(0, 2), ...last, ...row.children({ filter: 'named' })]) yield* leavesOf(child, depth + 1);
}

/** A text in neither debugger's spelling. Reals are compared at the precision of their kind. */
function plain(text, size) {
  const absence = /<(not (allocated|associated)|optimized out)>/.exec(text)?.[0];
  if (absence) return absence;
  if (/^['"]/.test(text)) return text.slice(1, -1).replaceAll("\\'", "'").replaceAll("''", "'").replaceAll('\\"', '"');
  const round = (digits) => String(size === 4 ? Math.fround(Number(digits)) : Number(digits));
  const isReal = (digits) => size !== undefined && /^-?\d/.test(digits);
  const parts = text
    .toLowerCase()
    .replace(/[(){} ]/g, '')
    .split(',');
  return parts.map((part) => (isReal(part) ? round(part) : part)).join();
}

/** `launch` has launch keys. Where GDB fails, or shows a pointer or a class container, it has no answer. */
export function compareFortranWithGdb(inspection, launch) {
  const asked = [];
  const script = ['set print repeats unlimited', 'set print elements unlimited', 'python'];
  const ask = (command) => script.push(`try: gdb.execute(${JSON.stringify(command)})\nexcept gdb.error: pass`);
  for (const [level, frame] of inspection.frames.entries()) {
    if (!/fortran|flang/i.test(frame.scope.die?.unit.producer ?? '') || frame.name === 'main') continue;
    ask(`select-frame ${level}`);
    for (const row of inspection.scope('locals', level).flatMap((local) => [...leavesOf(local)])) {
      const { type } = row.value ?? {};
      if (!type || !row.evaluateName) continue;
      const isPointer = type.kind === 'pointer' || (type.isString && type.attribute);
      const real = type.kind === 'pointer' ? type.target : (type.part ?? type);
      ask(`echo \\n@${asked.length}:`);
      ask(`output ${isPointer ? '*' : ''}${row.evaluateName}`);
      asked.push({ frame: frame.name, path: row.evaluateName, text: row.text({ long: true }), real });
    }
  }
  const output = askGdb(launch, `source ${scratchFile('questions.gdb', [...script, 'end'].join('\n'))}`);
  const answers = new Map([...output.matchAll(/^@(\d+):(.*)$/gm)].map(([, index, text]) => [Number(index), text]));
  return asked.map(({ frame, path, text, real }, index) => {
    const size = real.kind === 'float' ? real.size : undefined;
    const answer = answers.get(index);
    const hasAnswer = answer && !/PTR TO|_data =|<error|<incomplete/.test(answer);
    return {
      frame,
      path,
      ours: plain(text.replace(MARKS, ''), size),
      gdb: hasAnswer ? plain(answer, size) : undefined,
    };
  });
}
