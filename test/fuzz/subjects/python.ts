// CPython's frames and objects in damaged memory, and expressions in its syntax.
import { evaluate } from '../../../adapter/values/evaluate';
import { lineInLnotab, lineInLocations, lineInRanges } from '../../../adapter/values/languages/python/lines';
import { scopesOf } from '../../../adapter/values/scopes';
import { framesIn } from '../../support/python-frames';
import { pythonHeap } from '../../support/python-heap';
import { mutateText } from '../mutations';
import { request, show } from './inspection';

const EXPRESSIONS = [
  "tags['kind'][-1][0] is None",
  'order.number ** count // 3 << LIMIT',
  "7 in tags['kind'][3] and not held + '\\xe9' < 'z'",
  'len(tags[#0]) % 2.5,x',
  'order[#"number"] + $sp',
];
const WORDS = '** // << not in is len( [# ] . count tags order held 0 1e999 999999999 \\U0010ffff'.split(' ');

async function damagedHeap(random) {
  const heap = pythonHeap();
  const { bytes, words } = heap;
  for (let count = 1 + random.below(4); count > 0; count--) {
    const at = random.pick(words);
    const another = bytes.readBigUInt64LE(random.pick(words));
    const extreme = random.pick([0n, 1n, 255n, 1n << 31n, 1n << 39n, 1n << 63n, (1n << 64n) - 1n]);
    if (random.oneIn(4)) bytes[at + random.below(3)] = random.below(256);
    else bytes.writeBigUInt64LE(random.oneIn(2) ? another : extreme, at);
  }
  for (const context of (await request(() => framesIn(heap).contexts)) ?? []) {
    for (const scope of scopesOf(context)) await show(scope, random, 4);
    await request(async () => show(await evaluate(random.pick(EXPRESSIONS), context), random));
  }
  for (const lineIn of [lineInLnotab, lineInRanges, lineInLocations])
    lineIn(bytes.subarray(random.pick(words)), random.below(300));
}

async function expression(random) {
  const [context] = framesIn(pythonHeap()).contexts;
  const text = mutateText(random.pick(EXPRESSIONS), random, WORDS);
  await request(async () => show(await evaluate(text, context), random));
}

export const pythonSubjects = [
  { name: "CPython's memory", share: 2, run: damagedHeap },
  { name: "Python's expressions", share: 1, run: expression },
];
