// The names of the Itanium C++ ABI, chapter 5.1, printed as `c++filt` prints them but without a function's return type.
// The library that reads Rust's names reads these too, but it loses or garbles parameters in one name out of twenty.
import { Malformed } from './nodes';
import { NameParser } from './parse-names';
import { Printer } from './printer';

export function demangle(name: string): string {
  try {
    // The lengths in a name count bytes.
    const symbol = new NameParser(Buffer.from(name).toString('latin1')).symbol();
    return Buffer.from(new Printer().print(symbol), 'latin1').toString();
  } catch (error) {
    // Nesting deep enough to overflow the stack is malformed too.
    if (error instanceof Malformed || error instanceof RangeError) return name;
    throw error;
  }
}
