// What follows from the source of programs/fields.f90, in the frame of `relax`.

const GRID = '{ids = {7, 8}, title = "plate", view = <not associated>, next = 0x…}';
const square = (sides, edge) => `{shape = {sides = ${sides}}, edge = ${edge}}`;

/** What every compiler describes when it does not optimise. */
export const FORTRAN_VALUES = {
  // Scalars
  'M * 10 + n': '32',
  tiny: '-5',
  big: '5000000000',
  single: '0.5',
  wave: '(1.5, -2.5)',
  yes: '.true.',
  no: '.false.',
  small: '.true.',
  'word,x': '0x384',
  absent: '<not present>',
  // Strings
  padded: `"it's    "`,
  names: '{"alpha   ", "gamma   "}',
  unicode: '"aλz"',
  deferred: '"later"',
  words: '{"one", "two"}',
  'names(2)(2:4)': '"amm"',
  "trim(padded) // '''!'": `"it's'!"`,
  "deferred == 'later  '": '.true.',
  '[len(padded), len_trim(padded), len(unicode)]': '{8, 4, 3}',
  // Arrays
  'halo(-2)': '10',
  'halo(3)': 'Subscript 3 is outside the bounds of dimension 1, (-2:2).',
  'halo(2:-2:-2)': '{50, 30, 10}',
  'halo(::4)': '{10, 50}',
  'halo(1:0)': '{}',
  'cube(2, 1, 3)': '12',
  'cube(:, 1, 2:3)': '{{7, 8}, {11, 12}}',
  'cube(1, 1)': 'The array has rank 3, so it cannot take 2 subscripts.',
  plane: '{{10, 12}, {6, 8}, {2, 4}}',
  'plane(0, :)': '{10, 6, 2}',
  field: '{{1, 2, 3}, {4, 5, 6}}',
  'field(-1, 2)': '4',
  empty: '{}',
  never: '<not allocated>',
  'never(1)': 'never is <not allocated>.',
  backwards: '{6, 4, 2}',
  'backwards(3:1:-2)': '{2, 6}',
  loose: '<not associated>',
  xs: '{0.25, 0.5, 0.75}',
  // Pointers, derived and polymorphic types
  boxed: '64',
  'scalar * 2': '8',
  g: GRID,
  'G%Next%IDS(2)': '8',
  'g%idz': 'type(grid) has no component "idz". Did you mean "ids"?',
  'points(2:)%x': '{0.5, 0.75}',
  owned: square(4, 2.5),
  'owned%sides': '4',
  many: `{${square(4, 1.5)}, ${square(5, 1.5)}}`,
  nothing: '<not allocated>',
  // Names
  steps: '22',
  'Ocean::steps': '11',
  metres: '1000',
  weights: '{0.5, 1.5, 2.5}',
  // Inquiries
  'size(cube)': '12',
  'size(field, dim=1)': '3',
  'shape(plane)': '{2, 3}',
  'lbound(plane)': '{0, 1}',
  'ubound(cube)': '{2, 1, 3}',
  'ubound(field, 1)': '1',
  'size(open)': 'The extent of the array is not known. Take a section of it.',
  '[allocated(field), allocated(never), allocated(boxed), allocated(nothing)]': '{.true., .false., .true., .false.}',
  '[associated(loose), associated(hole), associated(g%next)]': '{.false., .false., .true.}',
  '[associated(backwards, ramp(6:1:-2)), associated(backwards, ramp(6:4:-1))]': '{.true., .false.}',
  '[present(absent), present(m)]': '{.false., .true.}',
  'allocated(halo)': 'It is not allocatable.',
  // Operators
  'allocated(never) .and. never(1) > 0': '.false.',
  '.not. no .AND. 3.eq.m .neqv. n /= 2': '.true.',
  '-2**2 + 2**3**2': '508',
  '[7/2, mod(-7, 3), modulo(-7, 3), 2**(-1)]': '{3, -1, 2, 0}',
  'wave * wide': '(14.5, -1.5)',
  'abs(wide) + wave%im': '2.5',
  'halo * 2 + 1': '{21, 41, 61, 81, 101}',
  'halo + ramp': 'The shapes [5] and [6] do not conform.',
  '[sum(halo), maxval(backwards), count(halo > 25)]': '{150, 6, 3}',
  'minloc(plane)': '{1, 3}',
  "1d2 + z'10' + 010": '126',
  // What C has keeps its meaning.
  'halo[1]': '20',
  'cube[2][1][0]': '11',
  'g.ids[0]': '7',
  '*scalar': '4',
  'm % n': '1',
  '(int)-single': '0',
  'halo(1)@2': '{40, 50}',
};

/** What only gfortran describes. */
export const GFORTRAN_VALUES = {
  slice: '{101, 103, 105}',
  explicit: '{{101, 102, 103}, {104, 105, 106}}',
  label: '"sweep"',
  figure: square(4, 3),
  anything: '17',
  fathoms: '4000',
  salt: '35 <from module ocean>',
  'answer + gravity': '51.5',
  '[time, ticks]': '{77, 78}',
};

/** The expressions whose text is not the stated one. `textOf` gives that of a value or of an error. */
export async function wrongValues(values, textOf) {
  const wrong = [];
  for (const [expression, expected] of Object.entries(values)) {
    const text = (await textOf(expression)).replace(/0x[\da-f]{5,}( <[\w.]+>)?/, '0x…');
    if (text !== expected) wrong.push({ expression, text, expected });
  }
  return wrong;
}
