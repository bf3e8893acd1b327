import type { Die, SourcePosition } from '../dwarf/die';
import type { FunctionScope } from '../symbols/function-scopes';
import { Frame, type FrameKind } from './frame';

/**
 * A call in an interpreted language. It has the PC, module and registers of the native frame that runs it, and no
 * debug information. Its `caller()` is the native one: only a `Stack` lists both kinds.
 */
export class InterpretedFrame extends Frame {
  private readonly ownScope: FunctionScope;

  /** `identity` tells it from the other frames that `native` runs, as the address of the interpreter's record does. */
  constructor(
    readonly native: Frame,
    private readonly identity: bigint,
    { name, position }: { readonly name: string; readonly position?: SourcePosition },
  ) {
    super(native);
    this.ownScope = { name, position, blocks: [], isInlined: false };
  }

  override get kind(): FrameKind {
    return 'ordinary';
  }

  override get scope(): FunctionScope {
    return this.ownScope;
  }

  override get subprogram(): Die | undefined {
    return undefined;
  }

  override get id(): string {
    return `${this.native.id} runs ${this.identity}`;
  }

  override callerOrEnd(): Frame {
    return this.native;
  }

  override calledFrom(): undefined {
    return undefined;
  }
}
