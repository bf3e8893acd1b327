import assert from 'node:assert/strict';
import { CollectingReporter } from '../../../adapter/base/reporter';
import { openImage } from '../../../adapter/targets/bare-metal/memory-images';
import { scratchFile } from '../../support/fixtures';

function read(...lines) {
  const reporter = new CollectingReporter();
  const extents = openImage({ file: scratchFile('image', `${lines.join('\r\n')}\r\n`) }, reporter);
  const hexOf = (source) => Buffer.from(source.read(0, source.size)).toString('hex');
  return [...extents.map(({ start, source }) => `${start.toString(16)}: ${hexOf(source)}`), ...reporter.warnings];
}

describe('S-records', () => {
  // From objcopy, of the bytes "abc" at three addresses.
  const [S1, S2, S3] = ['S1061200616263C1', 'S2071234006162638C', 'S308F0000000616263E1'];

  it('reads each size of address', () => {
    assert.deepEqual(read(S3, S1, S2, 'S5030003F9', 'S9030000FC'), [
      '1200: 616263',
      '123400: 616263',
      'f0000000: 616263',
    ]);
  });

  it('says what is lost, and refuses what is damaged', () => {
    assert.match(read(S1)[1], /no end record/);
    assert.match(read(S1, 'S5030003F9')[1], /should have 3 data records and has 1/);
    assert.throws(() => read(S1, S2.replace('61', '60')), /image:2: the record's checksum is wrong/);
    assert.throws(() => read(S1, S2.slice(0, -2)), /image:2: the record's length/);
    assert.throws(() => read(S1, S1), /gives the byte at 0x1200 twice/);
  });
});

describe('TI-TXT', () => {
  it('reads sections of several lines', () => {
    assert.deepEqual(read('@FFFE', '00 F0', '@1c000', '31 40 ', '00 03', 'Q'), ['fffe: 00f0', '1c000: 31400003']);
  });

  it('says what is lost, and refuses what is damaged', () => {
    assert.match(read('@200', '01')[1], /does not end with "q"/);
    assert.throws(() => read('@200', '01', '0 2', 'q'), /image:3: this is not a line of TI-TXT/);
    assert.throws(() => read('@200', '01', 'q', '02'), /image:4: these bytes have no address/);
  });
});
