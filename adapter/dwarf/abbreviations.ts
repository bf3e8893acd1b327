// .debug_abbrev (DWARF 5, 7.5.3): the shapes that a unit's entries share.
import type { Cursor } from '../binary/cursor';
import { DW_AT, DW_FORM } from './constants';
import { type Encoding, formSize, VARIABLE_SIZE } from './forms';

/** Compilers number abbreviations from 1, and use a few thousand at most. */
const MAX_ABBREVIATION_CODE = 1 << 20;
const MAX_ATTRIBUTES = 256;

export class Abbreviation {
  readonly names: number[] = [];
  readonly forms: number[] = [];
  /** The size of each attribute, or `VARIABLE_SIZE`. */
  readonly sizes: number[] = [];
  /** The size of all attributes, or `VARIABLE_SIZE`. */
  size = 0;
  /** The values of `DW_FORM_implicit_const`, by position. */
  constants: bigint[] | undefined;
  /** Where the attributes that walks need are among `names`, or -1. */
  siblingIndex = -1;
  /** Where the sibling's reference is among the bytes, when it has the usual form and a fixed place. Otherwise -1. */
  siblingAt = -1;
  nameIndex = -1;
  originIndex = -1;
  hasCode = false;
  isDeclaration = false;

  constructor(
    readonly tag: number,
    readonly hasChildren: boolean,
  ) {}

  add(name: number, form: number, size: number): void {
    const index = this.names.length;
    this.names.push(name);
    this.forms.push(form);
    this.sizes.push(size);
    if (name === DW_AT.sibling && form === DW_FORM.ref4) this.siblingAt = this.size;
    this.size = size === VARIABLE_SIZE || this.size === VARIABLE_SIZE ? VARIABLE_SIZE : this.size + size;
    if (name === DW_AT.sibling) this.siblingIndex = index;
    else if (name === DW_AT.name) this.nameIndex = index;
    else if (name === DW_AT.specification || name === DW_AT.abstract_origin) this.originIndex = index;
    else if (name === DW_AT.high_pc || name === DW_AT.ranges) this.hasCode = true;
    else if (name === DW_AT.declaration) this.isDeclaration = true;
  }
}

/** One table, read only as far as the codes that are asked for. */
export class AbbreviationTable {
  /** Those that have been read. */
  readonly byCode: (Abbreviation | undefined)[] = [];
  private isWhole = false;

  constructor(
    private readonly cursor: Cursor,
    private readonly encoding: Encoding,
  ) {}

  get(code: number): Abbreviation | undefined {
    while (!this.byCode[code] && !this.isWhole) this.readNext();
    return this.byCode[code];
  }

  private readNext(): void {
    const { cursor } = this;
    // Stays set if the table turns out to be damaged here.
    this.isWhole = true;
    const code = cursor.remaining > 0 ? cursor.uleb() : 0;
    if (code === 0) return;
    if (code > MAX_ABBREVIATION_CODE) throw cursor.error('an abbreviation code is too large');
    const abbreviation = new Abbreviation(cursor.uleb(), cursor.u8() !== 0);
    for (let index = 0; ; index++) {
      const name = cursor.uleb();
      const form = cursor.uleb();
      if (name === 0 && form === 0) break;
      if (index === MAX_ATTRIBUTES) throw cursor.error('an abbreviation has too many attributes');
      if (form === DW_FORM.implicit_const) {
        abbreviation.constants ??= [];
        abbreviation.constants[index] = cursor.slebBig();
      }
      abbreviation.add(name, form, formSize(form, this.encoding));
    }
    this.byCode[code] ??= abbreviation;
    this.isWhole = false;
  }
}
