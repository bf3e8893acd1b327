// A process's place in a parallel job, from the environment that its launcher gave it.
import { Unknown } from '../../base/unknown';
import { type Memory, readCString } from '../../binary/memory';
import { initialStackWords } from '../../targets/linux/command-line';
import type { GroupedCore } from './cores-report';

/** Enough for the name and the value of any variable below. */
const MAX_ENTRY_LENGTH = 128;

/** A launcher inherits the variables of the one that started it, so the innermost come first and Slurm's last. */
const RANK_VARIABLES: readonly { readonly name: string; readonly onlyWith?: string }[] = [
  { name: 'RANK', onlyWith: 'TORCHELASTIC_RUN_ID' }, // torchrun
  { name: 'OMPI_COMM_WORLD_RANK' }, // Open MPI
  { name: 'MV2_COMM_WORLD_RANK' }, // MVAPICH
  { name: 'PMI_RANK' }, // MPICH, Intel MPI, srun --mpi=pmi2
  { name: 'PMI_ID', onlyWith: 'PMI_PORT' }, // Hydra with -pmi-port
  { name: 'PMIX_RANK' },
  { name: 'PALS_RANKID' }, // HPE's PALS
  { name: 'ALPS_APP_PE' }, // Cray's aprun
  { name: 'MP_CHILD' }, // IBM's POE
  { name: 'FLUX_TASK_RANK' },
  { name: 'RANK', onlyWith: 'WORLD_SIZE' }, // Other launchers for PyTorch
  { name: 'SLURM_PROCID' },
];

/** Long values are cut short. What `setenv` has added is on the heap, and is not seen. */
export function initialEnvironment(memory: Memory, auxiliaryVector: Uint8Array): Map<string, string> {
  const pointers: bigint[] = [];
  for (const word of initialStackWords(memory, auxiliaryVector)) {
    // Each `unsetenv` leaves one more zero at the end of the list.
    if (word === 0n && pointers.length === 0) continue;
    if (word === 0n) return variablesAt(memory, pointers);
    // This is argc, so the environment is empty and these were the arguments.
    if (word === BigInt(pointers.length)) break;
    pointers.push(word);
  }
  return new Map();
}

/** `pointers` are last to first, so that of two entries with one name the first wins, as for `getenv`. */
function variablesAt(memory: Memory, pointers: readonly bigint[]): Map<string, string> {
  const variables = new Map<string, string>();
  for (const pointer of pointers) {
    const entry = readCString(memory, pointer, MAX_ENTRY_LENGTH);
    if (entry instanceof Unknown) continue;
    const equals = entry.indexOf('=');
    if (equals > 0) variables.set(entry.slice(0, equals), entry.slice(equals + 1));
  }
  return variables;
}

export function rankIn(environment: ReadonlyMap<string, string>): Pick<GroupedCore, 'rank' | 'rankVariable' | 'host'> {
  const found = RANK_VARIABLES.find(({ name, onlyWith = name }) => environment.has(name) && environment.has(onlyWith));
  const value = found && environment.get(found.name);
  if (!found || !value || !/^\d{1,10}$/.test(value)) return {};
  // HOSTNAME is passed on from where the job was submitted, and so may SLURMD_NODENAME be unless srun started the process.
  const host = found.name === 'SLURM_PROCID' ? environment.get('SLURMD_NODENAME') : undefined;
  return { rank: Number(value), rankVariable: found.name, host: environment.get('PMIX_HOSTNAME') ?? host };
}
