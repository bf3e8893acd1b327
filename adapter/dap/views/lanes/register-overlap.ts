import { remembered } from '../../../base/lazy';
import type { RegisterDescription } from '../../../registers/description';
import type { Register } from '../../../registers/register';
import { rawSpans } from '../../../registers/register-values';

const found = new WeakMap<RegisterDescription, Map<string, Register[]>>();

/** The listed registers that share bytes with one, widest first: `s0` lies in `z0` and `v0`, and `w1` in `x1`. */
export function overlapping(description: RegisterDescription, name: string): readonly Register[] {
  const byName = found.get(description) ?? new Map<string, Register[]>();
  found.set(description, byName);
  return remembered(byName, name, () => {
    const spansOf = (register: Register) => rawSpans(description, register, 0, register.type.size);
    const named = description.find(name);
    const used = named ? spansOf(named) : [];
    const overlaps = (register: Register) =>
      spansOf(register).some((a) =>
        used.some((b) => a.raw === b.raw && a.offset < b.offset + b.size && b.offset < a.offset + a.size),
      );
    return description.registers
      .filter((register) => register.group && overlaps(register))
      .sort((a, b) => b.type.size - a.type.size || Number(!a.role) - Number(!b.role));
  });
}
