import type { Language } from './language';
import { languageCode } from './unsupported';

const DW_LANG_GO = 0x16;

export const GO: Language = {
  name: 'Go',
  wrote: (unit) => languageCode(unit) === DW_LANG_GO,
  runtime: { functions: /^runtime\./ },
  rules: () => ({ hasBool: true }),
};
