/** A name as an expression must spell it: in single quotes, unless the parser would take it as it is. */
export function spelledName(name: string): string {
  const isPlain = /^(::)?([A-Za-z_]\w*(<[\w ,*:<>]+>)?(::(?!$)|$))+$/.test(name);
  return isPlain || /^\d+$/.test(name) ? name : `'${name.replace(/['\\]/g, '\\$&')}'`;
}

/** An expression for a value, from which those for its parts are made. */
export class Path {
  constructor(
    readonly text: string,
    /** Whether `.` or `[` may follow it without parentheses. */
    private readonly isTight = true,
    /** Set when this is `*pointer`. */
    private readonly pointer?: Path,
    /** Set when this is a section of that Fortran array. */
    private readonly array?: Path,
  ) {}

  private get operand(): string {
    return this.isTight ? this.text : `(${this.text})`;
  }

  member(name: string): Path {
    return new Path(`${this.pointer ? `${this.pointer.operand}->` : `${this.operand}.`}${spelledName(name)}`);
  }

  /** `object%name`, which passes through a pointer. */
  component(name: string): Path {
    return new Path(`${(this.pointer ?? this).operand}%${name}`);
  }

  /** `list` has all the subscripts of the whole array, as in `(:, 2)`. */
  subscripted(list: string): Path {
    const array = this.array ?? this.pointer ?? this;
    return new Path(array.operand + list, true, undefined, list.includes(':') ? array : undefined);
  }

  index(index: number | string): Path {
    return new Path(`${this.operand}[${index}]`);
  }

  target(): Path {
    return new Path(`*${this.pointer ? this.text : this.operand}`, false, this);
  }

  /** This object as one of a class that derives from its own. */
  derived(className: string, isRawPointer: boolean): Path {
    const name = spelledName(className);
    if (this.pointer && isRawPointer) return new Path(`(${name} *)${this.pointer.operand}`, false).target();
    return new Path(`(${name} &)${this.pointer ? this.text : this.operand}`, false);
  }
}
