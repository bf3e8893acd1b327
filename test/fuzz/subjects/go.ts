// Go's function table, scheduler, last words and values. These need Go itself, so a peer test runs them.
import { readFileSync, writeFileSync } from 'node:fs';
import { lazy } from '../../../adapter/base/lazy';
import { ElfFile } from '../../../adapter/elf/elf-file';
import { buildReport } from '../../../adapter/report/build-report';
import { evaluate } from '../../../adapter/values/evaluate';
import { scopesOf } from '../../../adapter/values/scopes';
import { scratchFile } from '../../support/fixtures';
import { goCrash, withSession } from '../../support/go';
import { mutateBytes, mutateText } from '../mutations';
import { Random } from '../random';
import { request, show } from './inspection';

const EXPRESSIONS = [
  'len(large) + cap(queue)',
  'order.Name == os.Args[1]',
  'boxedMap[1] << 2 & 1',
  'err != nil',
  'wide[4]',
];
const WORDS = 'nil len( cap( main. os. .Name .Next [#1] boxed noMap queue callback'.split(' ');

async function examine(session, reporter, random) {
  const { stacks, target, sources } = session;
  await request(() => buildReport(target, sources, reporter));
  const frames = await request(() => stacks.of(target.faultingThread.id).frames(0, 40));
  const frame = frames?.find(({ name }) => name === 'main.values');
  if (!frame?.scope.die) return;
  const context = { debuggee: target, frame };
  const locals = scopesOf(context).find(({ kind }) => kind === 'locals');
  for (const row of (await request(() => locals.children())) ?? []) await show(row, random, 2);
  for (const text of EXPRESSIONS) {
    await request(async () =>
      show(await evaluate(random.oneIn(2) ? text : mutateText(text, random, WORDS), context), random),
    );
  }
}

/** Nearly all of a core is never read, so the damage is done to some of the words that are, alike each time. */
function damageWhatIsRead(memory, random) {
  const [seed, rarity] = [random.below(2 ** 30), 20 << random.below(6)];
  const read = memory.read.bind(memory);
  memory.read = (address, length) => {
    const bytes = read(address, length);
    const chance = new Random(seed, Number(BigInt.asUintN(31, address)));
    if (bytes.length === 0 || bytes.length > 8 || !chance.oneIn(rarity)) return bytes;
    const copy = Buffer.concat([bytes], 8);
    const value = copy.readBigUInt64LE();
    const choices = [
      0n,
      1n,
      255n,
      1n << 31n,
      1n << 39n,
      -1n,
      value + 1n,
      value + 8n,
      value * 2n,
      address,
      address - 8n,
    ];
    copy.writeBigUInt64LE(BigInt.asUintN(64, chance.pick(choices)));
    return copy.subarray(0, bytes.length);
  };
}

function damagedMemory(random) {
  const [kind, how] = random.pick([
    ['unoptimised', 'index'],
    ['unoptimised', 'index'],
    ['stripped', 'parked'],
    ['stripped', 'inlined'],
  ]);
  return withSession(goCrash('shop', 'x86_64', kind, how).launch, (session, reporter) => {
    damageWhatIsRead(session.target.memory, random);
    return examine(session, reporter, random);
  });
}

const damagedProgram = lazy(() => scratchFile('shop', ''));

function damagedTables(random) {
  const { launch } = goCrash('shop', 'x86_64', 'stripped', 'parked');
  const [bytes, file] = [readFileSync(launch.program), ElfFile.open(launch.program)];
  const { offset, size } = file.section(random.pick(['.gopclntab', '.gopclntab', '.noptrdata', '.rodata']));
  file.close();
  for (let count = 1 << random.below(13); count > 0; count--)
    mutateBytes(bytes.subarray(offset, offset + size), 'little', random);
  writeFileSync(damagedProgram(), bytes);
  const settings = { ...launch, program: damagedProgram(), allowBuildIdMismatch: true };
  return withSession(settings, (session, reporter) => examine(session, reporter, random));
}

export const goSubjects = [
  { name: "Go's memory", share: 2, run: damagedMemory },
  { name: "Go's tables", share: 1, run: damagedTables },
];
