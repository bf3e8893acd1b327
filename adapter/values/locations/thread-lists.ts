// glibc's own records of its threads.
import type { ThreadStorageAbi } from '../../arch/data-abi';
import { known } from '../../base/unknown';
import { readUnsigned } from '../../binary/memory';
import type { Debuggee } from '../context';

const MAX_LISTED_THREADS = 100_000;
const MAX_SLOT_LISTS = 1000;

/** glibc publishes the layout of its structures as `_thread_db_*` symbols (nptl_db/structs.def). */
class GlibcLayout {
  constructor(private readonly debuggee: Debuggee) {}

  symbol(name: string): bigint | undefined {
    return this.debuggee.modules.symbolNamed(name)?.address;
  }

  /** A field is described by three 32-bit numbers: its bits, its count and its offset. */
  offsetOf(field: string): bigint | undefined {
    return this.number(`_thread_db_${field}`, 8n);
  }

  sizeOf(type: string): bigint | undefined {
    return this.number(`_thread_db_sizeof_${type}`, 0n);
  }

  /** A variable of the dynamic linker, which in a static program has a symbol of its own. */
  loaderVariable(name: string): bigint | undefined {
    const [globals, offset] = [this.symbol('_rtld_global'), this.offsetOf(`rtld_global_${name}`)];
    return globals !== undefined && offset !== undefined ? globals + offset : this.symbol(name);
  }

  private number(name: string, offset: bigint): bigint | undefined {
    const address = this.symbol(name);
    return address === undefined ? undefined : known(readUnsigned(this.debuggee.memory, address + offset, 4));
  }
}

/** The thread pointers, by kernel id. */
export function listedThreads(debuggee: Debuggee, abi: ThreadStorageAbi): ReadonlyMap<number, bigint> {
  const { memory } = debuggee;
  const pointers = new Map<number, bigint>();
  const layout = new GlibcLayout(debuggee);
  const [link, tid, size] = [layout.offsetOf('pthread_list'), layout.offsetOf('pthread_tid'), layout.sizeOf('pthread')];
  if (link === undefined || tid === undefined || size === undefined) return pointers;
  for (const list of ['stack_user', 'stack_used']) {
    // Before 2.34 the lists are libpthread's.
    const head = layout.loaderVariable(`_dl_${list}`) ?? layout.symbol(list === 'stack_user' ? '__stack_user' : list);
    if (head === undefined) return pointers;
    const next = (node: bigint) => known(readUnsigned(memory, node));
    for (let node = next(head), seen = 0; node !== head && seen < MAX_LISTED_THREADS; node = next(node), seen++) {
      const thread = node - link;
      // Where storage is above the thread pointer, the descriptor ends at it.
      pointers.set(
        Number(known(readUnsigned(memory, thread + tid, 4))),
        abi.variant === 'below' ? thread : thread + size,
      );
    }
  }
  return pointers;
}

/** The thread pointer of the thread with a kernel id, or of the only thread. */
export function listedThreadPointer(
  debuggee: Debuggee,
  threadId: number | undefined,
  abi: ThreadStorageAbi,
): bigint | undefined {
  const pointers = listedThreads(debuggee, abi);
  return pointers.size === 1 ? [...pointers.values()][0] : pointers.get(threadId ?? -1);
}

/**
 * Whether a thread's table of blocks, of this generation, has heard of the module that now has `id`. If not, its entry
 * may be that of a library that was closed. Without glibc's symbols the entry is taken at its word.
 */
export function isTableCurrent(debuggee: Debuggee, generation: bigint, id: bigint): boolean {
  const { memory } = debuggee;
  const head = new GlibcLayout(debuggee).loaderVariable('_dl_tls_dtv_slotinfo_list');
  if (head === undefined) return true;
  const word = (address: bigint, index = 0n) => known(readUnsigned(memory, address + index * BigInt(memory.wordSize)));
  // Each list is its length, the next list, then pairs of a generation and a link map.
  for (
    let list = word(head), index = id, seen = 0;
    list !== 0n && seen < MAX_SLOT_LISTS;
    list = word(list, 1n), seen++
  ) {
    if (index < word(list)) return word(list, 2n + 2n * index) <= generation;
    index -= word(list);
  }
  return false;
}
