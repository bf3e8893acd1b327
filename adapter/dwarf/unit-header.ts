// The headers of the units in .debug_info and .debug_types (DWARF 5, 7.5.1).
import type { SectionData } from '../elf/section-data';
import { DW_UT } from './constants';
import { type Encoding, readInitialLength } from './forms';

export interface UnitHeader extends Encoding {
  readonly offset: number;
  readonly end: number;
  readonly rootOffset: number;
  readonly abbreviationsOffset: number;
  /** A type unit's signature, or from version 5 on the DWO ID of a skeleton or split unit. */
  readonly id?: bigint;
  /** Type units only: where the type is, from the start of the unit. */
  readonly typeOffset?: number;
}

export function readUnitHeader(section: SectionData, offset: number, holdsTypes: boolean): UnitHeader {
  const cursor = section.cursor(offset);
  const { end, offsetSize } = readInitialLength(cursor);
  cursor.end = end;
  const version = cursor.u16();
  if (version < 2 || version > 5) throw cursor.seek(offset).error(`a unit has the unknown DWARF version ${version}`);

  const impliedType = holdsTypes ? DW_UT.type : DW_UT.compile;
  const type = version === 5 ? cursor.u8() : impliedType;
  const earlyAddressSize = version === 5 ? cursor.u8() : undefined;
  const abbreviationsOffset = cursor.number(offsetSize);
  const addressSize = earlyAddressSize ?? cursor.u8();
  if (addressSize < 2 || addressSize > 8) throw cursor.seek(offset).error(`a unit has ${addressSize}-byte addresses`);

  const isType = type === DW_UT.type || type === DW_UT.split_type;
  const id = isType || type === DW_UT.skeleton || type === DW_UT.split_compile ? cursor.u64() : undefined;
  const typeOffset = isType ? cursor.number(offsetSize) : undefined;
  const rootOffset = cursor.position;
  return { offset, end, version, offsetSize, addressSize, abbreviationsOffset, id, typeOffset, rootOffset };
}
