import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { mock } from 'node:test';
import { deflateSync } from 'node:zlib';
import { bufferSource } from '../../../adapter/binary/byte-source';
import { Inflater } from '../../../adapter/elf/inflater';

const original = Buffer.from(Array.from({ length: 20_000 }, (_, line) => line ** 2).join());

const NODES = {
  'this Node': () => {},
  'a Node whose zlib has other internals': (inflater) => delete inflater.stream._writeState,
};

for (const [node, prepare] of Object.entries(NODES)) {
  describe(`inflating a piece at a time, on ${node}`, () => {
    function inflaterOf(packed) {
      const inflater = new Inflater(bufferSource('test', packed));
      prepare(inflater);
      return inflater;
    }

    it('gives the bytes in order', () => {
      const inflater = inflaterOf(deflateSync(original));
      const output = Buffer.alloc(original.length);
      for (const end of [1, 1000, 100_000, output.length])
        inflater.inflateNext(output.subarray(inflater.position, end));
      assert.ok(output.equals(original));
    });

    it('names data that is cut short', () => {
      const inflater = inflaterOf(deflateSync(original).subarray(0, 1000));
      assert.throws(() => inflater.inflateNext(Buffer.alloc(original.length)), /test: the compressed data is damaged/);
    });
  });
}

describe('inflating the start of a large stream', () => {
  const large = createHash('shake256', { outputLength: 2 << 20 }).digest();
  const packed = deflateSync(large, { level: 1 });

  it('reads only the start of its input', () => {
    const source = bufferSource('test', packed);
    const reads = mock.method(source, 'read').mock;
    const output = Buffer.alloc(1000);
    new Inflater(source).inflateNext(output);
    assert.deepEqual(output, large.subarray(0, 1000));
    const bytesRead = reads.calls.reduce((sum, { result }) => sum + result.length, 0);
    assert.ok(bytesRead > 0 && bytesRead < packed.length / 4, `${bytesRead} of ${packed.length} bytes were read`);
  });

  it('gives all that comes before a cut, over many reads of its input', () => {
    const inflater = new Inflater(bufferSource('test', packed.subarray(0, packed.length / 2)));
    const output = Buffer.alloc(900_000);
    inflater.inflateNext(output);
    assert.ok(output.equals(large.subarray(0, output.length)));
    assert.throws(() => inflater.inflateNext(output), /the compressed data is damaged/);
  });
});
