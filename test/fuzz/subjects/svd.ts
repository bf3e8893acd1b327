// SVD files, and the rows and values of whatever was read from them.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { parseXml } from '../../../adapter/binary/xml';
import { memberRows } from '../../../adapter/dap/views/peripherals';
import { accessOf } from '../../../adapter/peripherals/bits';
import { Peripherals, registersIn } from '../../../adapter/peripherals/peripherals';
import { readSvd } from '../../../adapter/peripherals/svd/read-svd';
import { fixture } from '../../support/fixtures';
import { memoryOf } from '../../support/stacks';
import { mutateText } from '../mutations';

const WORDS = [
  '',
  '0',
  '1',
  '63',
  '64',
  '300',
  '0xffffffffffffffffff',
  '#1x',
  '4T',
  'A-Z',
  '[64:0]',
  '%s',
  'X[%s]',
  'DONE',
];
const BASES = ['UART0', 'UART1', 'UART1.CTRL', 'CTRL2', 'DMA.CH', 'CH', 'Parity', 'LOST', 'DMA.CH.FIFO', '.', 'PA'];

/** Most damage to text only breaks the XML, so this mostly changes what the elements say. */
function damaged(random) {
  const text = readFileSync(fixture('svd/chip.svd'), 'utf8');
  if (random.oneIn(4)) return mutateText(text, random, WORDS);
  return text
    .replace(/>[^<\n]+<\//g, (old) => (random.oneIn(30) ? `>${random.pick(WORDS)}</` : old))
    .replace(/<(peripheral|cluster|register|field|enumeratedValues)>/g, (old, tag) =>
      random.oneIn(15) ? `<${tag} derivedFrom="${random.pick(BASES)}">` : old,
    );
}

function svd(random) {
  const text = damaged(random);
  const { device, warnings } = readSvd('chip.svd', () => parseXml('chip.svd', text));
  if (!device) return assert.equal(warnings.length, 1);
  const peripherals = new Peripherals([device], memoryOf(0n, Buffer.alloc(0x5000, random.below(256))));
  const registers = [...registersIn(peripherals.all)];
  if (registers.length === 0) return;
  const [register, parts] = random.pick(registers);
  memberRows(
    peripherals,
    parts.slice(0, -1).map(({ name }) => name),
  );
  const field = register.fields.find((candidate) => accessOf(register, candidate) !== 'read-only');
  if (field && register.address < 0x4ff0n) peripherals.writeField(register, field, 1n);
}

export const svdSubjects = [{ name: 'SVD', share: 2, run: svd }];
