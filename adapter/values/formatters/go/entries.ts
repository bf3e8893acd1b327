// What Go adds to debug information (cmd/internal/dwarf/dwarf.go).
import { DW_AT } from '../../../dwarf/constants';
import type { Die } from '../../../dwarf/die';
import type { Kind } from '../../../symbols/go/runtime-types';
import type { Type } from '../../types/type';

export const DW_LANG_GO = 0x16;
export const DW_AT_GO = {
  kind: 0x2900,
  key: 0x2901,
  element: 0x2902,
  embedded: 0x2903,
  runtimeType: 0x2904,
  packageName: 0x2905,
};

export const kindOfEntry = (die: Die): Kind | undefined =>
  die.unit.root().number(DW_AT.language) === DW_LANG_GO ? die.own(DW_AT_GO.kind)?.number : undefined;

/** Of a type that is made of others, such as a slice. */
export const kindOfType = (type: Type) =>
  type.kind === 'struct' && type.info ? kindOfEntry(type.info.die) : undefined;
