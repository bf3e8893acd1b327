import assert from 'node:assert/strict';
import { rankIn } from '../../../adapter/report/many/rank';

const rankOf = (variables) => rankIn(new Map(Object.entries(variables))).rank;

describe('the rank in an environment', () => {
  it("is the innermost launcher's", () => {
    assert.equal(rankOf({ SLURM_PROCID: '1', OMPI_COMM_WORLD_RANK: '17', PMIX_RANK: '17' }), 17);
    assert.equal(rankOf({ SLURM_PROCID: '1', PMIX_RANK: '1', PMI_RANK: '9' }), 9);
    assert.equal(rankOf({ SLURM_PROCID: '1', PMI_RANK: '1', RANK: '12', TORCHELASTIC_RUN_ID: 'x' }), 12);
    assert.equal(rankOf({ SLURM_PROCID: '0' }), 0);
  });

  it("is not taken from a name that may mean anything, nor from an outer launcher when the inner one's is no number", () => {
    assert.equal(rankOf({ RANK: '3', PMI_ID: '4' }), undefined);
    assert.equal(rankOf({ PMI_RANK: '3x', SLURM_PROCID: '0' }), undefined);
  });
});
