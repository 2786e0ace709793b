import Proofs.Lotteries

/-! The price for utilities: play the best outcome with probability ε, and else the baseline. -/

theorem Proof.PriceForUtilities : Claim.PriceForUtilities := by
  intro α feasible n u ε nonneg positive small base best lottery allowed
  have low := Rat.le_of_lt positive
  refine ⟨mix ε base [(1, best)], lottery.mix (.certain allowed) low small, fun j => ?_, ?_⟩
  · have := Rat.mul_nonneg low (nonneg best allowed j)
    rw [mean_mix, mean_certain]
    grind
  · have welfare : 0 ≤ mean base fun x => sum (everyone n) (u x) :=
      lottery.le_mean fun x hx => sum_nonneg fun j _ => nonneg x hx j
    have := Rat.mul_nonneg (a := 1 - ε) (by grind) welfare
    rw [mean_mix, mean_certain]
    exact le_factor_mul positive (by grind)
