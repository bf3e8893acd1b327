import assert from 'node:assert/strict';
import { parseNotes } from '../../../adapter/elf/notes';
import { coreWarnings, openDump, segmentHeaders, valueOf, withNotes, words } from '../../support/cores';
import { coreBytes } from '../../support/fixtures';

const [NT_PRSTATUS, NT_PRFPREG] = [1, 2];
const note = (type) => Buffer.concat([words(5, 4, type), Buffer.from('CORE\0\0\0\0'), words(type)]);

describe('zeros among notes', () => {
  for (const order of ['little', 'big']) {
    const inOrder = (bytes) =>
      order === 'big' ? Buffer.concat([bytes.subarray(0, 12).swap32(), bytes.subarray(12)]) : bytes;
    it(`hide no later note, whatever their length: ${order}-endian`, () => {
      for (let zeros = 0; zeros <= 40; zeros += 4) {
        const bytes = Buffer.concat([inOrder(note(1)), Buffer.alloc(zeros), inOrder(note(2)), Buffer.alloc(zeros)]);
        assert.deepEqual(
          parseNotes(bytes, order, 'core', 4).map(({ type }) => type),
          [1, 2],
          `${zeros} zeros`,
        );
      }
    });
  }

  it('are not taken from the start of a note that has no owner', () => {
    const bytes = Buffer.concat([Buffer.alloc(24), words(0, 8, 0x7777, 0, 0), note(2)]);
    assert.deepEqual(
      parseNotes(bytes, 'little', 'core', 4).map(({ type }) => type),
      [0x7777, 2],
    );
  });

  it("in place of a thread's status do not give its registers to the next thread", () => {
    const original = coreBytes('aarch64-values');
    const stray = { owner: 'CORE', type: NT_PRFPREG, body: Buffer.alloc(528, 0xee) };
    const { registers, warnings } = openDump(
      withNotes(original, (each) => (each.type === NT_PRSTATUS ? [stray, each] : each)),
    );
    assert.equal(valueOf(registers, 'fpcr'), valueOf(openDump(original).registers, 'fpcr'));
    assert.match(coreWarnings(warnings).join(), /the status of 1 of its threads is lost/);
  });
});

describe('a note that cannot be read', () => {
  it('is a warning, since the notes after it are lost', () => {
    const core = withNotes(coreBytes('aarch64-values'), (each) => each);
    const header = segmentHeaders(core).find((at) => core.readUInt32LE(at) === 4);
    core.writeUInt32LE(core.readUInt32LE(header + 32) + 16, header + 32);
    const { warnings } = openDump(Buffer.concat([core, Buffer.alloc(16, 0x7f)]));
    assert.match(coreWarnings(warnings).join(), /the last 16 bytes of its notes are damaged/);
  });
});
