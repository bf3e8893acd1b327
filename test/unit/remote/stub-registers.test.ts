// Registers as QEMUs of several versions keep them, by their target/arm/gdbstub64.c.
import assert from 'node:assert/strict';
import { CollectingReporter } from '../../../adapter/base/reporter';
import { readInteger } from '../../../adapter/registers/register-values';
import { FileFinder } from '../../../adapter/symbols/files/file-finder';
import { RemoteTarget } from '../../../adapter/targets/remote/remote-target';
import { Stub } from '../../../adapter/targets/remote/stub';

const counting = (length) => Buffer.from(Array.from({ length }, (_, at) => at % 256));
const word = (value) => Buffer.concat([Buffer.of(value)], 8);

/** `store` is what the stub makes of a write to a Z register. */
function open(more = {}, store = (bytes) => bytes) {
  const held = { pc: word(4), z0: Buffer.alloc(32), z1: Buffer.alloc(32), vg: word(4), ...more };
  const names = Object.keys(held);
  const registers = names.map((name) => `<reg name="${name}" bitsize="${held[name].length * 8}"/>`).join('');
  const fixed = {
    'qqemu.sstepbits': 'ENABLE=1',
    qSupported: 'PacketSize=10000;qXfer:features:read+',
    'qXfer:features': `l<target><architecture>aarch64</architecture><feature>${registers}</feature></target>`,
    '?': 'S05',
  };
  const asked = [];
  function answer(packet) {
    const [, letter, number, digits] = /^([pP])([0-9a-f]+)=?(.*)$/.exec(packet) ?? [];
    const name = names[parseInt(number, 16)];
    if (letter === 'p' || packet === 'g') return held[name ?? 'pc'].toString('hex');
    if (!letter) return Object.entries(fixed).find(([start]) => packet.startsWith(start))?.[1] ?? '';
    const bytes = Buffer.from(digits, 'hex');
    held[name] = /^z\d/.test(name) ? store(bytes) : bytes;
    return 'OK';
  }
  const ask = (packet) => {
    asked.push(packet);
    return answer(packet);
  };
  const link = { ask, askAll: (packets) => packets.map(ask), defer: (packets) => packets.forEach(answer) };
  const reporter = new CollectingReporter();
  const finder = new FileFinder({ debugPaths: [] }, reporter);
  const thread = new RemoteTarget(new Stub(link), { finder, reporter, output() {} }).thread(1);
  const cache = thread.registers();
  return { held, asked, thread, cache, named: (name) => cache.description.get(name) };
}

function swapHalves(bytes) {
  const part = (index) => bytes.subarray(8 * index, 8 * index + 8);
  return Buffer.concat([1, 0, 3, 2].map(part));
}

describe("a stub's registers", () => {
  for (const [name, store] of Object.entries({ 'keeps the order': undefined, 'swaps halves': swapHalves })) {
    it(`hold what is written when the stub ${name}, which is found out once`, () => {
      const edited = open({}, store);
      edited.cache.write(edited.named('d0'), counting(8));
      assert.deepEqual(edited.held.z0, Buffer.concat([counting(8)], 32));

      const { held, asked, thread, named } = open({}, store);
      // Nothing could be learnt from this value.
      thread.writeLater(new Map([[named('z0'), Buffer.alloc(32, 7)]]));
      asked.length = 0;
      thread.writeLater(new Map([[named('z1'), counting(32)]]));
      assert.deepEqual([held.z0, held.z1, asked], [Buffer.alloc(32, 7), counting(32), []]);
    });
  }

  it('are not written when the stub garbles them in some other way', () => {
    const { held, cache, named } = open({}, (bytes) => Buffer.concat([bytes.subarray(0, 16)], 32));
    assert.throws(() => cache.write(named('z0'), counting(32)), /does not store z0 as it is written/);
    assert.deepEqual(held.z0, Buffer.alloc(32));
  });

  it('have ZA at the streaming length, out of the greatest', () => {
    const za = Buffer.from(Array.from({ length: 32 * 32 }, (_, at) => at >> 5));
    const { held, cache, named } = open({ svg: word(2), svcr: word(3), za });
    assert.equal(named('za').type.size, 16 * 16);
    assert.deepEqual([...cache.read(named('za0vb15'))], [...counting(16)]);
    cache.write(named('za0hb1'), Buffer.alloc(16, 0xee));
    assert.deepEqual(held.za, Buffer.from(za).fill(0xee, 32, 48));
  });

  it('leave ZA unknown while QEMU does not tell the streaming length', () => {
    const { cache, named } = open({ svg: word(0), svcr: word(2), za: counting(32 * 32) });
    assert.deepEqual(
      ['svg', 'za'].map((name) => String(cache.read(named(name)))),
      ['<unavailable>', '<unavailable>'],
    );
    assert.equal(readInteger(cache, 'svcr'), 2n);
  });

  it("do not pass off QEMU's TCF0 as the word of prctl", () => {
    const { cache } = open({ tag_ctl: word(1) });
    assert.deepEqual([cache.description.find('tag_ctl'), readInteger(cache, 'tcf0')], [undefined, 1n]);
  });
});
