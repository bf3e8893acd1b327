/** Points of the viridis scale, whose lightness rises evenly, also for eyes that confuse red and green. */
const SCALE = [
  [68, 1, 84],
  [59, 82, 139],
  [33, 145, 140],
  [94, 201, 98],
  [253, 231, 37],
];

export const NON_FINITE_COLOUR = [255, 40, 40];

export const cssColour = ([red, green, blue]: readonly number[], alpha = 1) =>
  `rgb(${red} ${green} ${blue} / ${alpha})`;

export const SCALE_GRADIENT = `linear-gradient(to right, ${SCALE.map((colour) => cssColour(colour)).join()})`;

/** Red, green and blue. */
export function heatColour(value: number, [low, high]: readonly [number, number]): number[] {
  // Halves cannot overflow.
  const fraction = high > low ? (value / 2 - low / 2) / (high / 2 - low / 2) || 0 : 0.5;
  const position = Math.max(0, Math.min(fraction, 1)) * (SCALE.length - 1);
  const below = Math.min(Math.floor(position), SCALE.length - 2);
  return SCALE[below].map((from, channel) =>
    Math.round(from + (SCALE[below + 1][channel] - from) * (position - below)),
  );
}
