// The keys and values that a program gave Crashpad to report (Crashpad's minidump/minidump_extensions.h).
import type { Cursor } from '../../binary/cursor';
import type { Annotation } from '../target';
import { type MinidumpFile, readLocation, records } from './minidump-file';

const MAX_ANNOTATIONS = 1024;
const MAX_ANNOTATED_MODULES = 1024;
/** After the version and two UUIDs. */
const SIMPLE_ANNOTATIONS_OFFSET = 36;
const STRING_ANNOTATION = 1;

export function readAnnotations(file: MinidumpFile): Annotation[] | undefined {
  const annotations: Annotation[] = [];
  const text = (cursor: Cursor) => file.string(cursor.u32(), 'utf8');
  /** The entries of the list whose location is next in `owner`. */
  const entries = (owner: Cursor, size: number, limit = MAX_ANNOTATIONS - annotations.length) => {
    const { offset, size: listSize } = readLocation(owner);
    if (listSize === 0) return [];
    const list = file.cursor({ offset, size: Math.min(listSize, 4 + limit * size) }, 'annotations');
    return records(list, list.u32(), size);
  };
  const addDictionary = (owner: Cursor) => {
    for (const entry of entries(owner, 8)) annotations.push({ name: text(entry), value: text(entry) });
  };

  // MinidumpCrashpadInfo
  file.read('Crashpad information', (info) => {
    addDictionary(info.seek(SIMPLE_ANNOTATIONS_OFFSET));
    for (const link of entries(info, 12, MAX_ANNOTATED_MODULES)) {
      // MinidumpModuleCrashpadInfo
      const module = file.cursor(readLocation(link.seek(4)), 'annotations').seek(4);
      for (const entry of entries(module, 4)) annotations.push({ name: 'message', value: text(entry) });
      addDictionary(module);
      for (const entry of module.remaining > 0 ? entries(module, 12) : []) {
        const [name, type] = [text(entry), entry.u16()];
        annotations.push({ name, value: type === STRING_ANNOTATION ? text(entry.seek(8)) : `<data of type ${type}>` });
      }
    }
  });
  return annotations.length > 0 ? annotations : undefined;
}
