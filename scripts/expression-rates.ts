// How often the expression that faulted is named: npx tsx scripts/expression-rates.ts [SEED] [CRASHES] [FILTER]
import { CPUS, trial } from '../test/peers/report/expression/trial';

async function main([seed = '1', count = '50', filter = '']: string[]): Promise<void> {
  const builds = Object.keys(CPUS).flatMap((cpu) =>
    ['gcc', 'clang'].flatMap((compiler) => ['-O0', '-O2'].map((level) => ({ cpu, compiler, level }))),
  );
  for (const [position, build] of builds.entries()) {
    const title = Object.values(build).join(' ');
    if (!new RegExp(filter).test(title)) continue;
    const results = await trial({ ...build, seed: Number(seed) * builds.length + position, count: Number(count) });
    const having = (wanted: string) => results.filter(({ outcome }) => outcome === wanted).length;
    console.log(`${title}: ${having('right')} right, ${having('unnamed')} unnamed, ${having('wrong')} wrong`);
    for (const { outcome, number, use, names, expression = '' } of results) {
      if (outcome !== 'right') console.log(`  ${outcome} ${number}, ${use} of ${names[0]} ${expression}`);
    }
    if (having('wrong') > 0) process.exitCode = 1;
  }
}

void main(process.argv.slice(2));
