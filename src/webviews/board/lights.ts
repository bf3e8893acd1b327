import type { BoardInput, BoardState, PinState } from '../../../adapter/dap/messages';
import { button, classes, h } from '../shared/dom';

function levelOf({ isHigh }: PinState): string {
  if (isHigh === undefined) return 'unknown';
  return isHigh ? 'high' : 'low';
}

function describe(pin: PinState): string {
  const level = levelOf(pin);
  if (level === 'unknown') return `${pin.name}: output of a peripheral, whose level is not simulated`;
  if (pin.isOutput) return `${pin.name}: output, ${level}`;
  if (pin.isDriven) return `${pin.name}: input, held ${level}. Click to let go`;
  return `${pin.name}: input, ${level}. Click to hold it ${pin.isHigh ? 'low' : 'high'}`;
}

/** A row of lights for each port. They are changed in place, so that a click is never lost to a redraw. */
export class Lights {
  readonly element = h('div', { class: 'ports' });
  private readonly buttons = new Map<string, HTMLButtonElement>();
  private readonly pins = new Map<string, PinState>();
  private device?: string;

  constructor(private readonly send: (input: BoardInput) => void) {}

  show({ device, ports }: BoardState): void {
    if (device !== this.device) this.element.replaceChildren(...ports.map((port) => this.row(port)));
    this.device = device;
    for (const pin of ports.flatMap(({ pins }) => pins)) {
      this.pins.set(pin.name, pin);
      const light = this.buttons.get(pin.name);
      const title = describe(pin);
      if (!light || light.title === title) continue;
      light.className = classes('pin', pin.isOutput ? 'output' : 'input', levelOf(pin), pin.isDriven && 'held');
      light.title = title;
      light.ariaLabel = title;
      light.ariaDisabled = String(pin.isOutput);
    }
  }

  private row({ name, pins }: BoardState['ports'][number]): HTMLElement {
    const lights = pins.map((pin, bit) => {
      const light = button({ 'data-pin': pin.name }, () => this.press(pin.name), String(bit));
      this.buttons.set(pin.name, light);
      return light;
    });
    const label = h('span', { class: 'name code' }, name);
    return h('div', { class: 'port', role: 'group', 'aria-label': name }, label, ...lights.reverse());
  }

  private press(name: string): void {
    const pin = this.pins.get(name);
    if (pin && !pin.isOutput) this.send({ pin: name, isHigh: pin.isDriven ? undefined : !pin.isHigh });
  }
}
