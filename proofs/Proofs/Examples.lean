import Proofs.ClosedForm
import Proofs.Price
import Proofs.Utilities

/-!
Each theorem at work on a case from the docs, which shows that its hypotheses can be met. Lean's
kernel does the arithmetic. Jobs are numbered from 0.
-/

namespace Example

def sizes : Fin 3 → Rat := fun j => [1, 2, 3][j]

def unit : Fin 3 → Rat := fun _ => 1

theorem sizes_nonneg : ∀ j, 0 ≤ sizes j := by decide +kernel

theorem unit_nonneg : ∀ j, 0 ≤ unit j := by decide +kernel

theorem shortest_first : IsRatioOrder sizes unit [0, 1, 2] := by
  unfold IsRatioOrder IsSchedule
  decide +kernel

/-- The baselines, from the six orders themselves and not from the formula. -/
theorem baselines : (everyone 3).map (baseline sizes) = [7 / 2, 4, 9 / 2] := by decide +kernel

/-- Fairness rules something out: at ε = 1/8, shortest first makes the long job wait too long. -/
theorem shortest_first_unfair : ¬IsFairLottery sizes (1 / 8) [(1, [0, 1, 2])] :=
  fun fair => absurd (fair.2 2) (by decide +kernel)

/-- 1. The multipliers 0, 0, 1/2 prove the bound 335/32. The optimum below is such a lottery. -/
theorem bound (p : Lottery (Order 3)) (fair : IsFairLottery sizes (1 / 8) p) :
    335 / 32 ≤ mean p (cost sizes unit) := by
  let lam : Fin 3 → Rat := fun j => [0, 0, 1 / 2][j]
  have priced : ∀ s ∈ orders (everyone 3), 13 ≤ cost sizes (fun j => unit j + lam j) s := by
    decide +kernel
  exact Rat.le_trans (by decide +kernel) (Proof.LagrangianBound _ IsSchedule 3 (finish sizes) unit _
    lam 13 (by decide +kernel) (fun s h => priced s (mem_orders.2 h)) p fair.1 fair.2)

/-- 2. No schedule costs less than 10. -/
theorem smith (s : Order 3) (h : IsSchedule s) : 10 ≤ cost sizes unit s :=
  Rat.le_trans (by decide +kernel)
    ((Proof.SmithsRule 3 sizes unit sizes_nonneg unit_nonneg).2 _ shortest_first s h)

/-- 3. At ε = 1/8 the optimum is 335/32. -/
theorem optimum : IsOptimum sizes unit (1 / 8) (closedForm sizes [0, 1, 2] (1 / 8)) (335 / 32) := by
  have value : closedFormCost sizes unit [0, 1, 2] (1 / 8) = 335 / 32 := by decide +kernel
  exact value ▸
    Proof.ClosedForm 3 _ _ _ sizes_nonneg unit_nonneg (by decide +kernel) _ shortest_first

/-- 4. At ε = 1/2, some fair lottery costs at most 9/8 of 10. -/
theorem price : ∃ p, IsFairLottery sizes (1 / 2) p ∧ mean p (cost sizes unit) ≤ 45 / 4 := by
  obtain ⟨p, fair, cheap⟩ :=
    Proof.PriceOfFairness 3 sizes (1 / 2) sizes_nonneg (by decide +kernel) (by decide +kernel)
  exact ⟨p, fair, Rat.le_trans (cheap _ shortest_first.1) (by decide +kernel)⟩

/-- One prize, worth 1,000 to the first of four agents and 1 to each other. -/
def prize (winner j : Fin 4) : Rat := if j = winner then [1000, 1, 1, 1][j] else 0

def raffle : Lottery (Fin 4) := (everyone 4).map fun winner => (1 / 4, winner)

/-- 5. At ε = 1/10, some fair lottery has a tenth of the best welfare. -/
theorem utilities : ∃ p, IsLottery (fun _ => True) p ∧
    (∀ j, (1 - 1 / 10) * mean raffle (prize · j) ≤ mean p (prize · j)) ∧
    sum (everyone 4) (prize 0) ≤ 1 / (1 / 10) * mean p fun x => sum (everyone 4) (prize x) :=
  Proof.PriceForUtilities _ _ 4 prize (1 / 10) (by decide +kernel) (by decide +kernel)
    (by decide +kernel) raffle 0 (by unfold IsLottery; decide +kernel) trivial

end Example
