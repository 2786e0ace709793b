import Proofs.Lotteries

/-! The Lagrangian bound, on which every certificate rests. -/

theorem Proof.LagrangianBound : Claim.LagrangianBound := by
  intro α feasible n c w cap lam W nonneg priced p lottery fair
  -- The cost under w + λ is an average over outcomes, and each of those is at least W.
  have average := lottery.le_mean priced
  -- The part of it that is due to λ is at most Σ λ_j·cap_j.
  have capped := sum_le_sum (a := everyone n) fun j _ =>
    Rat.mul_le_mul_of_nonneg_left (fair j) (nonneg j)
  rw [mean_sum] at average ⊢
  simp only [Rat.add_mul, sum_add] at average
  grind
