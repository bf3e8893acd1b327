import assert from 'node:assert/strict';
import { CollectingReporter } from '../../../adapter/base/reporter';
import { parseIntelHex } from '../../../adapter/targets/bare-metal/intel-hex';

const END = ':00000001FF';

function parse(...lines) {
  const reporter = new CollectingReporter();
  const runs = parseIntelHex(lines.join('\r\n'), 'a.hex', reporter);
  return [
    ...runs.map(({ address, bytes }) => `${address.toString(16)}: ${Buffer.from(bytes).toString('hex')}`),
    ...reporter.warnings,
  ];
}

describe('Intel HEX', () => {
  it('joins records in any order, under linear addresses', () => {
    assert.deepEqual(
      parse(
        ':02000004F0000A',
        ':020002000304F5',
        ' :020000000102fb ',
        '',
        ':0100100005EA',
        ':0400000500000001F6',
        END,
        '\x1a',
      ),
      ['f0000000: 01020304', 'f0000010: 05'],
    );
  });

  it('wraps a record within its segment, but not under a linear address', () => {
    assert.deepEqual(parse(':020000021000EC', ':02FFFF000102FD', END), ['10000: 02', '1ffff: 01']);
    assert.deepEqual(parse(':020000040001F9', ':02FFFF000102FD', END), ['1ffff: 0102']);
  });

  it('warns when the end is missing', () => {
    assert.match(parse(':020000000102FB').join(), /^0: 0102,a\.hex has no end record/);
  });

  it('names the line of a fault', () => {
    assert.throws(() => parse('', ':020000000102FA'), /a\.hex:2: .*checksum/);
    assert.throws(() => parse(':0200000001'), /a\.hex:1: .*length/);
    assert.throws(() => parse(':020000000102FB', 'S00600004844521B'), /a\.hex:2: this is not/);
    assert.throws(() => parse(':00000009F7'), /record type 9/);
    assert.throws(() => parse(':020000000102FB', ':0100010005F9', END), /byte at 0x1 twice/);
  });
});
