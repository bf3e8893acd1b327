// The object files that a JIT compiler registers, and its list of them.
import { readFileSync } from 'node:fs';
import { x86_64 } from '../../../adapter/arch/x86-64';
import { lazy } from '../../../adapter/base/lazy';
import { CollectingReporter } from '../../../adapter/base/reporter';
import { FileFinder } from '../../../adapter/symbols/files/file-finder';
import { Modules } from '../../../adapter/symbols/modules';
import { jitImages } from '../../../adapter/targets/linux/jit-images';
import { fixture } from '../../support/fixtures';
import { memoryOf } from '../../support/stacks';
import { mutateBytes } from '../mutations';

const [DESCRIPTOR, ENTRY, FILE] = [0x10, 0x40, 0x100];

/** An object file whose `.text`, which is section 1, has been given an address. */
const object = lazy(() => {
  const bytes = readFileSync(fixture('jit/hot.o'));
  bytes.writeUInt32LE(0x70000000, bytes.readUInt32LE(40) + 64 + 16);
  return bytes;
});

function registered(random) {
  const contents = Buffer.concat([Buffer.alloc(FILE), object()]);
  contents.writeUInt32LE(1, DESCRIPTOR);
  contents.writeUInt32LE(ENTRY, DESCRIPTOR + 16);
  contents.writeUInt32LE(FILE, ENTRY + 16);
  contents.writeUInt32LE(object().length, ENTRY + 24);
  mutateBytes(random.oneIn(8) ? contents.subarray(0, FILE) : contents.subarray(FILE), 'little', random);
  const reporter = new CollectingReporter();
  const modules = new Modules(new FileFinder({ debugPaths: [] }, reporter), reporter);
  const process = { architecture: x86_64.architecture(), memory: memoryOf(0n, contents), modules };
  for (const image of jitImages(process, [BigInt(DESCRIPTOR)], reporter)) modules.add(image).functionsAt(image.start);
}

export const jitSubjects = [{ name: 'JIT objects', share: 1, run: registered }];
