// Asks of a target what a user's first minutes would.
import { UserError } from '../../../adapter/base/errors';
import { registerSnapshot } from '../../../adapter/dap/views/registers';
import { Disassembler } from '../../../adapter/disassembly/disassembler';
import { functionSites, lineSites } from '../../../adapter/symbols/breakpoint-sites';
import { sourcePaths } from '../../../adapter/symbols/source-lines';
import { Unwinder } from '../../../adapter/unwind/stack';
import { elementTexts } from '../../../adapter/values/arrays/elements';
import { Scan } from '../../../adapter/values/arrays/scan';
import { stridedArray } from '../../../adapter/values/arrays/strided-array';
import { evaluate } from '../../../adapter/values/evaluate';
import { scopesOf } from '../../../adapter/values/scopes';

/** One refused request does not end a session, so it does not end an input either. */
export async function request(action) {
  try {
    return await action();
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}

function viewAsArray(value, random) {
  const array = stridedArray(value, random.oneIn(2) ? [] : [1 + random.below(40)]);
  const lastElements = array.dimensions.map(({ count }) => ({
    start: Math.max(count - 2, 0),
    count: Math.min(count, 2),
  }));
  const whole = array.dimensions.map(({ count }) => ({ start: 0, count }));
  elementTexts(array, lastElements);
  new Scan(
    array,
    whole,
    whole.map(() => 1),
  ).advance(() => random.oneIn(4));
}

/** Draws a row, and opens a few of its children. */
export async function show(variable, random, depth = 3) {
  await request(() => [
    variable.text({ hex: random.oneIn(4) }),
    variable.typeName,
    variable.evaluateName,
    variable.memoryAddress,
  ]);
  if (random.oneIn(8)) await request(() => variable.value && viewAsArray(variable.value, random));
  if (depth === 0 || !(await request(() => variable.expandable))) return;
  const children = (await request(() => variable.children({ start: 0, count: 30 }))) ?? [];
  for (const child of children) await show(child, random, random.below(children.length) < 2 ? depth - 1 : 0);
}

async function showVariables(context, random) {
  for (const scope of (await request(() => scopesOf(context))) ?? []) {
    if (scope.kind === 'locals' || random.oneIn(4)) await show(scope, random);
  }
  const name = random.pick(['first', '*list', 'worker_id', 'shop::opened', 'sizeof(record)', '$pc']);
  await request(async () => show(await evaluate(name, context), random));
}

export async function inspect(target, reporter, random) {
  const unwinder = new Unwinder(target, reporter);
  const frames = [];
  for (const thread of target.threads().slice(0, 4)) {
    await request(() => {
      const registers = thread.registers();
      for (const register of registers.description.registers) registers.read(register);
      frames.push(...unwinder.stackOf(registers).frames(0, 40));
    });
  }
  for (const frame of frames) await request(() => [frame.name, frame.position, frame.cfa, frame.module?.hasDebugInfo]);
  await request(() => target.regions());
  const { modules } = target;
  await request(() => lineSites(modules.all, sourcePaths(modules.all).slice(0, 2), random.below(60)));
  await request(() => functionSites(modules, random.pick(['main', 'compare', 'charge', 'fib'])));
  if (frames.length === 0) return;
  for (const frame of [random.pick(frames), frames.at(-1)]) await showVariables({ debuggee: target, frame }, random);
  if (random.oneIn(4)) await request(() => registerSnapshot(target, 1, random.pick(frames), false));
  await request(async () => (await Disassembler.load(target)).instructions(random.pick(frames).pc, -4, 12));
}
