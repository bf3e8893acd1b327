import { readFileSync } from 'node:fs';
// The package's main file loads its parts in a way that cannot be bundled.
import { parse, type ParseError, printParseErrorCode } from 'jsonc-parser/lib/esm/main.js';
import { messageOf, UserError } from '../base/errors';
import { decodeTextFile, linesOf } from '../binary/text-file';
import { isRecord } from '../session/key-readers';

function parseWithComments(text: string): unknown {
  const errors: ParseError[] = [];
  const value: unknown = parse(text, errors, { allowTrailingComma: true });
  if (errors.length === 0) return value;
  const before = linesOf(text.slice(0, errors[0].offset));
  const problem = printParseErrorCode(errors[0].error).replace(/\B[A-Z]/g, ' $&');
  throw new UserError(
    `${problem.toLowerCase()} at line ${before.length}, column ${before[before.length - 1].length + 1}.`,
  );
}

/** A launch configuration as `launch.json` would hold it, with comments and trailing commas. `-` is standard input. */
export function readConfiguration(path: string): object {
  try {
    const written = parseWithComments(decodeTextFile(readFileSync(path === '-' ? 0 : path)).trimEnd());
    if (isRecord(written)) return written;
  } catch (error) {
    throw new UserError(`Cannot read the configuration ${path}: ${messageOf(error)}`);
  }
  throw new UserError(`The configuration ${path} is not a JSON object.`);
}
