/** A failure whose message is written for the user. Any other error is a fault in Corescope. */
export class UserError extends Error {}

/** Bytes that break the rules of their format, or pass one of our limits. */
export class FormatError extends UserError {
  /** `where` names the file, and the section when there is one. */
  constructor(where: string, problem: string, offset?: number) {
    super(`${where}: ${problem}${offset === undefined ? '' : ` at offset 0x${offset.toString(16)}`}`);
  }
}

/** The user cancelled the request. Code that survives bad input must let this one through. */
export class Cancelled extends Error {
  constructor() {
    super('cancelled');
  }
}

/** What `read` gives, or nothing if it meets bad input, of which `warn` is told. Other errors pass. */
export function unlessDamaged<T>(read: () => T, warn: (error: UserError) => void): T | undefined {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    warn(error);
    return undefined;
  }
}

export function coreIsReadOnly(): UserError {
  return new UserError('A core file cannot be changed.');
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
