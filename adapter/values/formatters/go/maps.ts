// Go's two maps: buckets until 1.23 (runtime/map.go), and Swiss tables from 1.24 (internal/runtime/maps).
import type { Die } from '../../../dwarf/die';
import { typeOf } from '../../locations/variables';
import { structOf } from '../../types/type';
import type { Value } from '../../value';
import { type Contents, Corrupt, UnfamiliarLayout } from '../contents';
import type { Reader } from '../reader';
import { checkedCount, walked } from '../sequences';
import { DW_AT_GO } from './entries';

const SLOTS = 8;
/** `minTopHash`: the values below it mark a slot that is empty, or whose entry has moved to the new buckets. */
const LEAST_HASH = 5;
/** `ctrlEmpty` and `ctrlDeleted` both have it. */
const NOT_FULL = 0x80n;
/** A larger key or element is kept elsewhere, and its slot points to it. */
const LARGEST_IN_PLACE = 128;
const MAX_BUCKETS = 1 << 22;

/** A key and its element. */
type Slot = readonly [Value, Value];

class BucketCounter {
  private visited = 0;

  count(): void {
    if (++this.visited > MAX_BUCKETS) throw new Corrupt(`more than ${MAX_BUCKETS} buckets`);
  }
}

/** While a map grows, each entry is in use in just one of the two arrays. */
function* inBuckets(header: Reader): Generator<Slot> {
  const logarithm = header.number('B');
  if (logarithm > 40n) throw new Corrupt(`2^${logarithm} buckets`);
  const isSameSize = (header.number('flags') & 8n) !== 0n;
  const counts = { oldbuckets: 2 ** Number(logarithm) / (isSameSize ? 1 : 2), buckets: 2 ** Number(logarithm) };
  const counter = new BucketCounter();
  for (const [name, count] of Object.entries(counts)) {
    const array = header.get(name).value;
    for (let index = 0; index < count && array.unsigned() !== 0n; index++) {
      const seen = new Set<bigint>();
      for (let bucket = header.of(array.element(index)); ;) {
        counter.count();
        const [keys, values] = [bucket.get('keys').value, bucket.get('values').value];
        for (const [slot, hash] of bucket.get('tophash').value.bytes().subarray(0, SLOTS).entries()) {
          if (hash >= LEAST_HASH) yield [keys.element(slot), values.element(slot)];
        }
        const next = bucket.get('overflow').value;
        if (next.unsigned() === 0n) break;
        if (seen.size === seen.add(next.unsigned()).size) throw new Corrupt('its links form a loop');
        bucket = header.of(next.target());
      }
    }
  }
}

/** Keys and elements are in pairs, or else in an array each. */
function* inGroup(group: Reader): Generator<Slot> {
  const control = group.number('ctrl');
  const slots = group.find('slots')?.value;
  for (let index = 0; index < SLOTS; index++) {
    if ((control >> BigInt(index * 8)) & NOT_FULL) continue;
    const slot = slots && group.of(slots.element(index));
    if (slot) yield [slot.get('key').value, slot.get('elem').value];
    else yield [group.get('keys').value.element(index), group.get('elems').value.element(index)];
  }
}

/** A small map is one group. In a directory, a table may fill several places side by side. */
function* inSwissTables(header: Reader): Generator<Slot> {
  const directory = header.get('dirPtr').value;
  const length = checkedCount(header.number('dirLen'));
  if (length === 0) {
    const tableType = header.of(directory.target()).targetType();
    const groupType = header.of(header.at(tableType, 0n)).get('groups.data').targetType();
    yield* inGroup(header.of(header.at(groupType, directory.unsigned())));
  }
  const counter = new BucketCounter();
  let previous = 0n;
  for (let index = 0; index < length; index++) {
    counter.count();
    const pointer = directory.element(index);
    if (pointer.unsigned() === previous) continue;
    previous = pointer.unsigned();
    const groups = header.of(pointer.target()).get('groups');
    const [data, last] = [groups.get('data').value, groups.number('lengthMask')];
    for (let group = 0; group <= last; group++) {
      counter.count();
      yield* inGroup(header.of(data.element(group)));
    }
  }
}

export function mapContents(header: Reader, die: Die): Contents {
  const { debuggee } = header.value;
  const [keyType, elementType] = [DW_AT_GO.key, DW_AT_GO.element].map((name) =>
    typeOf(die.reference(name), { debuggee }),
  );
  const isSwiss = header.find('dirPtr') !== undefined;
  const found = new Map<bigint, Slot>();
  // A key of no size shares its address, but then there is only one.
  function* keyAddresses(): Generator<bigint> {
    for (const slot of isSwiss ? inSwissTables(header) : inBuckets(header)) {
      const address = slot[0].address ?? 0n;
      found.set(address, slot);
      yield address;
    }
  }
  const entryAt = (address: bigint): Value => {
    const [key, element] = [keyType, elementType].map((type, which) => {
      const stored = found.get(address)?.[which];
      const place = type.size > LARGEST_IN_PLACE ? stored?.unsigned() : stored?.address;
      if (place === undefined) throw new UnfamiliarLayout('its entries are not in memory');
      return place;
    });
    const members = [
      { name: 'key', type: keyType, offset: 0 },
      { name: 'value', type: elementType, offset: Number(element - key) },
    ];
    return header.at(structOf('entry', keyType.size, members), key);
  };
  return { kind: 'map', ...walked(header.number(isSwiss ? 'used' : 'count'), keyAddresses(), entryAt) };
}
