import { UserError } from '../../base/errors';
import { printable } from '../../base/text';

/** Offsets into the expression's text. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

export type UnaryOperator = '-' | '+' | '!' | '~' | '*' | '&';
export type ComparisonOperator = '==' | '!=' | '<' | '<=' | '>' | '>=';
export type ArithmeticOperator = '+' | '-' | '*' | '/' | '%' | '&' | '|' | '^' | '<<' | '>>';
export type BinaryOperator = ArithmeticOperator | ComparisonOperator | '&&' | '||' | '@';
/** From the loosest to the tightest. */
export type Precedence = readonly (readonly BinaryOperator[])[];
export type CastStyle = 'c' | 'static_cast' | 'const_cast' | 'reinterpret_cast' | 'dynamic_cast';

export type Syntax = Span &
  (
    | { readonly kind: 'number' | 'character' | 'string'; readonly text: string }
    /** `dollar` is a register or another `$name`, without its `$`. */
    | { readonly kind: 'name' | 'dollar'; readonly name: string }
    | { readonly kind: 'unary'; readonly operator: UnaryOperator; readonly operand: Syntax }
    | { readonly kind: 'binary'; readonly operator: BinaryOperator; readonly left: Syntax; readonly right: Syntax }
    | { readonly kind: 'conditional'; readonly condition: Syntax; readonly ifTrue: Syntax; readonly ifFalse: Syntax }
    | {
        readonly kind: 'assignment';
        readonly operator?: ArithmeticOperator;
        readonly target: Syntax;
        readonly source: Syntax;
        /** As `x++` does. */
        readonly givesOldValue?: boolean;
      }
    | {
        readonly kind: 'member';
        readonly object: Syntax;
        readonly arrow: boolean;
        readonly member: Span & { name: string };
      }
    | { readonly kind: 'index'; readonly object: Syntax; readonly index: Syntax; readonly byPosition: boolean }
    | { readonly kind: 'call'; readonly callee: Syntax; readonly args: readonly Syntax[] }
    | { readonly kind: 'cast'; readonly style: CastStyle; readonly type: TypeSyntax; readonly operand: Syntax }
    | { readonly kind: 'sizeof' | 'alignof'; readonly type: TypeSyntax }
    /** Each step is a member's name or an index. */
    | { readonly kind: 'offsetof'; readonly type: TypeSyntax; readonly steps: readonly (string | Syntax)[] }
  );

export type SyntaxOf<Kind extends Syntax['kind']> = Syntax & { readonly kind: Kind };

export type TypeSyntax = Span &
  (
    | { readonly kind: 'keywords'; readonly words: readonly string[] }
    | { readonly kind: 'named'; readonly name: string; readonly tag?: string }
    | { readonly kind: 'typeof'; readonly operand: Syntax }
    | { readonly kind: 'qualified'; readonly qualifier: string; readonly inner: TypeSyntax }
    | { readonly kind: 'pointer'; readonly reference?: '&' | '&&'; readonly inner: TypeSyntax }
    | { readonly kind: 'array'; readonly count?: Syntax; readonly inner: TypeSyntax }
    | {
        readonly kind: 'function';
        readonly parameters: readonly TypeSyntax[];
        readonly rest?: 'variadic' | 'unknown';
        readonly inner: TypeSyntax;
      }
  );

/** A fault in an expression, and the part of its text that is the cause. */
export class ExpressionError extends UserError {
  constructor(
    readonly problem: string,
    readonly text: string,
    readonly span: Span,
  ) {
    const isPart = text.slice(span.start, span.end).trim() !== text.trim();
    super(isPart ? `${problem} (column ${span.start + 1})` : problem);
  }

  /** For a console: the problem, then the expression with its cause marked. */
  get underlined(): string {
    const shown = (start: number, end?: number) => printable(this.text.slice(start, end).replace(/\s/g, ' '));
    const { start, end } = this.span;
    const marks = ' '.repeat(shown(0, start).length) + '^'.repeat(shown(start, end).length || 1);
    return `${this.problem}\n  ${shown(0)}\n  ${marks}`;
  }
}
