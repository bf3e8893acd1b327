/** How far simulated time may fall behind before the rest is given up, in seconds. */
const MAX_LAG = 0.25;

/** Says how far simulated time may have come by the user's clock. */
export class Pacer {
  /** The user's clock, less simulated time. */
  private offset = 0;

  constructor(private readonly clock = (): number => performance.now() / 1000) {}

  get allowed(): number {
    return this.clock() - this.offset;
  }

  /** Simulated time is `seconds` now. */
  start(seconds: number): void {
    this.offset = this.clock() - seconds;
  }

  /** A host that was too slow for a while must not race afterwards. */
  forgiveLag(seconds: number): void {
    if (this.allowed - seconds > MAX_LAG) this.start(seconds + MAX_LAG);
  }
}
