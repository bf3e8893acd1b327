// By "Packets" and "Memory Map Format" in GDB's manual.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { ElfFile } from '../../../adapter/elf/elf-file';
import { FlashMap } from '../../../adapter/targets/remote/flash-map';
import { writeFlash } from '../../../adapter/targets/remote/flash-writer';
import { unescapeBinary } from '../../../adapter/targets/remote/packets';
import { programImage } from '../../../adapter/targets/remote/program-image';
import { projectRoot } from '../../support/fixtures';

const flash = (start, length, block) =>
  `<memory type="flash" start="${start}" length="${length}"><property name="blocksize">${block}</property></memory>`;
const map = new FlashMap(
  `<memory-map>${flash('0x1000', '0x1000', '0x400')}${flash('0x2000', '0x4000', '0x2000')}` +
    '<memory type="rom" start="0x6000" length="0x1000"/></memory-map>',
);

async function packetsFor(parts, answer = () => 'OK') {
  const packets = [];
  const runAloud = async (packet) => (packets.push(packet), { reply: answer(), printed: '' });
  await writeFlash({ packetSize: 100, link: { runAloud } }, map, parts);
  return packets;
}

const zeros = (address, size) => ({ address: BigInt(address), bytes: new Uint8Array(size) });

describe('writing flash', () => {
  it("erases each touched block once, by its own region's size", async () => {
    const packets = await packetsFor([zeros(0x1000, 4), zeros(0x1010, 4), zeros(0x1ffc, 8)]);
    const erasures = ['vFlashErase:1000,400', 'vFlashErase:1c00,400', 'vFlashErase:2000,2000'];
    assert.deepEqual(
      packets.filter((packet) => !packet.startsWith('vFlashWrite')),
      [...erasures, 'vFlashDone'],
    );
  });

  it('sends every byte value, in packets that fit', async () => {
    const bytes = Buffer.from([...Array(256).keys(), ...Array(99).fill(0x7d)]);
    const written = Buffer.alloc(bytes.length);
    for (const packet of (await packetsFor([{ address: 0x1000n, bytes }])).slice(1, -1)) {
      const [, address, data] = /^vFlashWrite:(\w+):([^#$*]*)$/s.exec(packet);
      assert.ok(packet.length + 4 <= 100);
      unescapeBinary(data).copy(written, parseInt(address, 16) - 0x1000);
    }
    assert.deepEqual(written, bytes);
  });

  it('erases nothing for a program that does not fit, and reports a refusal', async () => {
    await assert.rejects(packetsFor([zeros(0x5ffc, 8)], assert.fail), /bytes at 0x6000, where .* no flash/);
    await assert.rejects(
      packetsFor([zeros(0x1000, 8)], () => 'E05'),
      /did not erase flash at 0x1000: E05/,
    );
  });

  it('takes the vector table first, and no ELF header', () => {
    const file = ElfFile.open(join(projectRoot, 'examples/board/console.elf'));
    const [{ address, bytes }] = programImage(file);
    file.close();
    assert.deepEqual([address, Buffer.from(bytes).readUInt32LE(0)], [0n, 0x20008000]);
  });
});
