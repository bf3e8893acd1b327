// Fortran's descriptors, its debug information and its expressions.
import { readFileSync } from 'node:fs';
import { lazy } from '../../../adapter/base/lazy';
import { CollectingReporter } from '../../../adapter/base/reporter';
import { Unknown } from '../../../adapter/base/unknown';
import { Unwinder } from '../../../adapter/unwind/stack';
import { completions } from '../../../adapter/values/completions';
import { variableOf } from '../../../adapter/values/display/value-row';
import { evaluate } from '../../../adapter/values/evaluate';
import { rulesIn } from '../../../adapter/values/languages';
import { resolveDescriptor, undescribed } from '../../../adapter/values/languages/fortran/flang-runtime';
import { scopesOf } from '../../../adapter/values/scopes';
import { Value } from '../../../adapter/values/value';
import { coreBytes, fixture, scratchFile } from '../../support/fixtures';
import { FORTRAN_VALUES } from '../../support/fortran';
import { mutateText } from '../mutations';
import { request, show } from './inspection';
import { openSample } from './samples';

const whyMissing = (address) => new Unknown('unreadable', address);
const PROGRAM = fixture('sysroots/x86_64/app/fields');
const core = lazy(() => coreBytes('x86_64-fields'));

function contextIn(program) {
  const debuggee = openSample(core(), program);
  const frames = new Unwinder(debuggee, new CollectingReporter()).stackOf(debuggee.faultingThread.registers()).frames();
  return { debuggee, frame: frames.at(1) };
}

const sound = lazy(() => contextIn(PROGRAM));
const EXPRESSIONS = Object.keys(FORTRAN_VALUES);
const WORDS = "( ) : :: , % ** // .and. .not. = 0 -1 1e999 _16 9223372036854775807 z'ff' [ ] size cube g dim=".split(
  ' ',
);
const EXTREMES = [0n, 1n, -1n, 2n, 15n, 255n, 1n << 31n, 1n << 52n, 1n << 62n, -(1n << 63n)];

async function showSome(context, random) {
  const locals = await request(() =>
    scopesOf(context)
      .find(({ kind }) => kind === 'locals')
      ?.children(),
  );
  for (const row of locals ?? []) await show(row, random, 2);
  for (let left = 4; left > 0; left--)
    await request(async () => show(await evaluate(random.pick(EXPRESSIONS), context), random, 1));
}

/** Some words of memory read as extremes, and each of them always as the same one. */
function withDamagedMemory({ debuggee, frame }, random) {
  const { memory, architecture, modules } = debuggee;
  const words = new Map();
  const read = (address, length) => {
    const bytes = Buffer.from(memory.read(address, length));
    if (!words.has(address)) words.set(address, random.oneIn(8) ? random.pick(EXTREMES) : undefined);
    if (bytes.length === 8 && words.get(address) !== undefined) bytes.writeBigInt64LE(words.get(address));
    return bytes;
  };
  const damaged = { byteOrder: memory.byteOrder, wordSize: memory.wordSize, read, whyMissing };
  return { debuggee: { architecture, modules, memory: damaged }, frame };
}

async function damagedEntries(random) {
  const bytes = readFileSync(PROGRAM);
  const sections = sound().debuggee.modules.program.file.sections();
  const { offset, size } = sections.find(({ name }) => name === '.debug_info');
  for (let left = 1 + random.below(12); left > 0; left--)
    bytes[Number(offset) + random.below(Number(size))] = random.pick([0, 1, 0x7f, 0xff, random.below(256)]);
  await showSome(contextIn(scratchFile('fields', bytes)), random);
}

/** Memory in which each word is small, extreme, or the address of another, with a descriptor of Flang's at its start. */
async function flangTables(random) {
  const [start, bytes] = [0x10000n, Buffer.alloc(2048)];
  const address = () => start + BigInt(8 * random.below(128));
  for (let at = 0; at < bytes.length; at += 8)
    bytes.writeBigInt64LE(random.pick([address(), address(), BigInt(random.below(4)), 8n, random.pick(EXTREMES)]), at);
  bytes.writeUInt32LE(20180515, 16);
  bytes.set([random.below(3), random.pick([42, 42, random.below(46)]), random.below(3), 1], 20);
  const read = (from, length) =>
    from < start ? Buffer.alloc(0) : bytes.subarray(Number(from - start)).subarray(0, length);
  const { architecture, modules } = sound().debuggee;
  const memory = { byteOrder: 'little', wordSize: 8, read, whyMissing };
  const debuggee = { architecture, modules: Object.create(modules), memory };
  const value = resolveDescriptor(Value.at(debuggee, undescribed(0), start));
  await show(variableOf('object', value, { debuggee }, 'object'), random);
}

function composed(random, depth) {
  if (depth === 0)
    return random.pick([...EXPRESSIONS.map((each) => `(${each.replace(/,x$/, '')})`), '0', '-1', '2.5', "''"]);
  const part = () => composed(random, random.below(depth));
  const functions =
    'size lbound shape sum maxloc abs int real cmplx len trim mod max kind associated sizeof sqrt'.split(' ');
  return random.pick([
    () => `(${part()} ${random.pick('+ - * / ** // == < .or. @ ='.split(' '))} ${part()})`,
    () => `${random.pick(functions)}(${part()}${random.oneIn(3) ? `, ${part()}` : ''})`,
    () => `${part()}(${part()}:${part()}:${part()})`,
    () => `[${part()}, ${part()}]`,
  ])();
}

async function expression(random) {
  const text = random.oneIn(2) ? composed(random, 2) : mutateText(random.pick(EXPRESSIONS), random, WORDS);
  await request(() => completions(text.slice(0, random.below(text.length + 1)), sound()));
  await request(() => rulesIn(sound()).describeType(text, sound(), 'offsets'));
  await show(await evaluate(text, sound()), random, 1);
}

export const fortranSubjects = [
  { name: 'Fortran descriptors', share: 1, run: (random) => showSome(withDamagedMemory(sound(), random), random) },
  { name: 'Fortran debug information', share: 1, run: damagedEntries },
  { name: "Flang's tables", share: 1, run: flangTables },
  { name: 'Fortran expressions', share: 2, run: expression },
];
