// The heap and the locks, with damage in the words that their readers look at.
import { lazy } from '../../../adapter/base/lazy';
import { CollectingReporter } from '../../../adapter/base/reporter';
import { readUnsigned } from '../../../adapter/binary/memory';
import { Allocator } from '../../../adapter/heap/allocator';
import { FreedBlocks } from '../../../adapter/heap/freed-blocks';
import { Heap } from '../../../adapter/heap/heap';
import { cyclesAmong } from '../../../adapter/threads/waits/cycles';
import { LockNames } from '../../../adapter/threads/waits/lock-names';
import { ThreadWaits } from '../../../adapter/threads/waits/thread-waits';
import { waitText } from '../../../adapter/threads/waits/wait-text';
import { withWords } from '../../support/changed-memory';
import { coreBytes, fixture } from '../../support/fixtures';
import { openSample } from './samples';

async function readHeap(dump, addresses) {
  const allocator = Allocator.of(dump);
  if (!allocator) return;
  const [heap, freed] = [await Heap.read(allocator, async () => {}), new FreedBlocks(allocator, 1000)];
  for (const address of addresses) {
    heap.blockAt(address);
    heap.isOwnLink(address, address);
    freed.at(address);
  }
}

/** Naming is the slow part, so one input names only a few of the locks. */
function readWaits(dump, _addresses, random) {
  const waits = new ThreadWaits(dump, new CollectingReporter());
  const names = new LockNames(waits);
  const all = dump.threads().flatMap((thread) => waits.of(thread) ?? []);
  for (const wait of all.filter(() => !random || random.oneIn(8))) waitText(wait, names.of(wait), () => true);
  cyclesAmong(all);
}

function subject(name, program, size, examine) {
  const sample = lazy(async () => {
    const dump = openSample(coreBytes(`x86_64-${program}`), fixture('sysroots/x86_64/app', program));
    const places = new Set<bigint>();
    const read = (address, length) => {
      const bytes = dump.memory.read(address, length);
      if (length <= 8 && bytes.some(Boolean)) places.add(address);
      return bytes;
    };
    await examine({ ...dump, memory: { ...withWords(dump, []).memory, read } }, []);
    return { dump, places: [...places] };
  });
  const run = async (random) => {
    const { dump, places } = await sample();
    const wordAt = (place) => readUnsigned(dump.memory, place, size);
    const changes = Array.from({ length: random.few() }, () => {
      const [place, other] = [random.pick(places), random.pick(places)];
      const old = typeof wordAt(place) === 'bigint' ? wordAt(place) : 0n;
      const flipped = old ^ (1n << BigInt(random.below(8 * size)));
      return [
        place,
        random.pick([0n, -1n, place, place - 16n, other, other - 16n, old + 16n, old - 16n, flipped, flipped]),
      ];
    });
    await examine(
      withWords(dump, changes, size),
      changes.flat().map((word) => BigInt.asUintN(64, word)),
      random,
    );
  };
  return { name, share: 1, run };
}

export const librarySubjects = [subject("glibc's heap", 'churn', 8, readHeap), subject('locks', 'hangs', 4, readWaits)];
