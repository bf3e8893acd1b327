// What a language gives the debugger. Whatever it leaves out is done as for C.
import type { Die } from '../../dwarf/die';
import type { Unit } from '../../dwarf/unit';
import type { Frame } from '../../unwind/frame';
import type { Context } from '../context';
import type { Format } from '../display/format';
import type { Path } from '../display/path';
import type { Precedence, Syntax } from '../expression/syntax';
import type { Local } from '../locals';
import type { PartReader } from '../types/struct-types';
import type { Type } from '../types/type';
import type { Value } from '../value';

/** The code that comes with a language. Any one sign is enough. */
export interface RuntimeCode {
  /** Names of its shared libraries. */
  readonly libraries?: RegExp;
  /** Names of its functions, for a program that has them linked in. */
  readonly functions?: RegExp;
  /** Paths of its headers and sources, at build time. */
  readonly sources?: RegExp;
  /** For what no pattern can tell. */
  has?(frame: Frame): boolean;
}

/** What a runtime said, or was about to say, as it ended the program. */
export interface LastWords {
  /** Such as `panic` or `runtime error`. */
  readonly kind: string;
  readonly text: string;
}

export interface Evaluated {
  readonly value: Value;
  readonly format: Format;
  readonly path: Path;
}

export interface Rules {
  /** Whether a bare name may be a member of `this`. */
  readonly hasThis?: boolean;
  /** Whether a comparison gives a `bool`, and not an `int`. */
  readonly hasBool?: boolean;
  /** The mark on every variable of a language that is not understood. */
  readonly doubt?: string;
  findValue?(name: string, context: Context, asInC: (name: string) => Value | undefined): Value | undefined;
  /** Asked before the usual look-up. */
  findType?(name: string, context: Context): Type | undefined;
  /** Names in scope besides the locals, for completions and for "did you mean". */
  visibleNames?(context: Context): string[];
  /** The frame's locals as the source has them, from those that its blocks declare. */
  locals?(declared: readonly Local[], frame: Frame): readonly Local[];
  /** A variable as the source means it, from what its entry describes. */
  variable?(described: Value, die: Die, context: Context): Value;
  /** Nothing for an entry that reads as C's does. */
  readType?(die: Die, reader: PartReader): Type | undefined;
  /** `object[index]` in one of its frames. Nothing where that means what it does in C. */
  element?(object: Value, index: Value): Value | undefined;
  /** For a language whose expressions C's parser takes, but for how tightly the operators bind. */
  readonly precedence?: Precedence;
  /** One part of such an expression. Nothing where it means what it does in C. */
  readonly compute?: (
    syntax: Syntax,
    evaluate: (part: Syntax) => Promise<Value>,
    context: Context,
  ) => Promise<Value | undefined>;
  /** An expression in its own syntax. Nothing for text that is to be read as C. */
  evaluate?(text: string, context: Context): Promise<Evaluated | undefined>;
  /** Of a result of `evaluate`, as a condition. */
  isTrue?(value: Value): boolean;
  assign?(target: Value, source: Value, context: Context): void;
  /** Whether `%name` and `(i, j)` may follow this expression, to name its parts. */
  canExtend?(expression: string): boolean;
  /** The lines of `whatis` or `ptype`, for an expression or a type. Nothing for text that is to be read as C. */
  describeType?(
    text: string,
    context: Context,
    detail: 'name' | 'definition' | 'offsets',
  ): Promise<string[] | undefined>;
}

export interface Language {
  readonly name: string;
  readonly wrote: (unit: Unit) => boolean;
  /** Knows its types by their looks, in a unit that names no language. `dwz` makes such units. */
  readonly claims?: (type: Die) => boolean;
  /** Whether text that is not C is sound in its own syntax. A condition is checked before it has a frame. */
  readonly parses?: (text: string) => boolean;
  /** Asked about frames with no debug information too, so it is not among the rules. */
  readonly runtime: RuntimeCode;
  /** `frames` are the top of the faulting thread's stack. Asked for every crash: it loads nothing until it sees a sign. */
  readonly lastWords?: (frames: readonly Frame[], context: Context) => LastWords | undefined;
  /** Called when one of its frames or entries is first read. */
  readonly rules: () => Rules;
}
