import { Random } from '../../fuzz/random';
import { request } from '../../fuzz/subjects/inspection';
import { goSubjects } from '../../fuzz/subjects/go';

const INPUTS = Number(process.env.CORESCOPE_GO_FUZZ ?? 12);

describe('a damaged Go program', () => {
  for (const { name, share, run } of goSubjects) {
    it(`causes no internal error: ${name}`, async () => {
      for (let index = 0; index < INPUTS * share; index++) {
        await request(() => run(new Random(1, index))).catch((cause) =>
          Promise.reject(new Error(`input ${index}: ${cause.stack}`)),
        );
      }
    });
  }
});
