// Natvis files, lists of macros, and the macros in them.
import { readFileSync } from 'node:fs';
import { lazy } from '../../../adapter/base/lazy';
import { CollectingReporter } from '../../../adapter/base/reporter';
import { parseXml } from '../../../adapter/binary/xml';
import { Unwinder } from '../../../adapter/unwind/stack';
import { evaluate } from '../../../adapter/values/evaluate';
import { expandMacros } from '../../../adapter/values/expression/preprocessor';
import { Visualizers } from '../../../adapter/values/natvis/visualizers';
import { fixture } from '../../support/fixtures';
import { macrosFrom, SOUND_MACROS } from '../../support/macro-lists';
import { mutateBytes, mutateText } from '../mutations';
import { request, show } from './inspection';
import { openSample, sampleNamed } from './samples';

const natvis = lazy(() => readFileSync(fixture('programs/containers.natvis'), 'utf8'));
const NATVIS_WORDS =
  '$T1 $T9 $i this *this ,x ,[2]s ,view(a) ,na ,! / - ++ Loop Item If ExpandedItem Synthetic Size'.split(' ');

const context = lazy(() => {
  const { core, build } = sampleNamed('aarch64-containers');
  const debuggee = openSample(core(), build().program);
  const frames = new Unwinder(debuggee, new CollectingReporter()).stackOf(debuggee.faultingThread.registers()).frames();
  return { debuggee, frame: frames.find(({ name }) => name === 'main') };
});

/** Most damage to the text is only bad XML, so this damages one element of the tree. */
function damaged(element, random) {
  const { name, text, attributes, children } = element;
  if (children.length > 0 && !random.oneIn(5)) {
    const chosen = random.pick(children);
    return { ...element, children: children.map((child) => (child === chosen ? damaged(child, random) : child)) };
  }
  const key = random.pick([...Object.keys(attributes), 'Condition']);
  const mutated = (original = '') => mutateText(original, random, NATVIS_WORDS);
  return random.pick([
    () => ({ ...element, text: mutated(text) }),
    () => ({ ...element, text: mutated(text) }),
    () => ({ ...element, attributes: { ...attributes, [key]: mutated(attributes[key]) } }),
    () => ({ ...element, name: mutated(name) }),
    () => ({ ...element, children: children.filter(() => !random.oneIn(3)) }),
  ])();
}

async function natvisFile(random) {
  let root = parseXml('fuzzed.natvis', random.oneIn(8) ? mutateText(natvis(), random, NATVIS_WORDS) : natvis());
  for (let count = 1 + random.below(4); count > 0; count--) root = damaged(root, random);
  new Visualizers(context().debuggee, new CollectingReporter()).add('fuzzed.natvis', root);
  for (const name of ['prices', 'stock', 'rates', 'customer', 'item', 'till'])
    await request(async () => show(await evaluate(name, context()), random, 2));
}

function macroList(random) {
  const form = random.pick(Object.keys(SOUND_MACROS));
  const bytes = Uint8Array.from(SOUND_MACROS[form]);
  mutateBytes(bytes, 'little', random);
  const scope = macrosFrom(form, bytes, () => {})?.at({ path: random.pick(['/a.c', '/b.h']), line: random.below(9) });
  if (scope) expandMacros('A + B(1) + C', scope);
}

const DEFINITIONS = {
  A: ' B(A, C) + 1',
  B: '(x, ...) x ## x #x C(__VA_OPT__(,) B, ## __VA_ARGS__)',
  C: '(a, r...) a(r) A A',
};

function macroText(random) {
  const mutated = (text) => mutateText(text, random, ['#', '##', '...', '__VA_OPT__', '(', ')', ',', 'A', 'B', 'C']);
  const definitions = new Map(
    Object.entries(DEFINITIONS).map(([name, text]) => [name, random.oneIn(2) ? mutated(text) : text]),
  );
  expandMacros(mutated('A + B(C(1, 2), "s") * C(B, 3)'), (name) => definitions.get(name));
}

export const formatterSubjects = [
  { name: 'natvis', share: 2, run: natvisFile },
  { name: 'lists of macros', share: 1, run: macroList },
  { name: 'macros', share: 1, run: macroText },
];
