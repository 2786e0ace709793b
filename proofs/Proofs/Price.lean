import Proofs.RandomOrder
import Proofs.Smith

/-!
The price of ε-fairness. The lottery is the paper's A^k, for the largest k with P_k ≤ ε·D. The
proof is that of "Theorems 2 and 6" in docs/paper.md, with θ = d_(k+1) in place of 1.
-/

variable {n : Nat} {d : Fin n → Rat} {head tail : Order n} {ε θ : Rat}

/-- Σ C_j of one order. -/
abbrev totalTime (d : Fin n → Rat) (s : Order n) : Rat := queueCost d (fun _ => 1) s

/-- The longest head whose total size is within a budget. -/
theorem exists_cut (d : Fin n → Rat) (s : Order n) {budget : Rat} (h : 0 ≤ budget) :
    ∃ head tail, s = head ++ tail ∧ sum head d ≤ budget ∧
      ∀ next ∈ tail.head?, budget < sum head d + d next := by
  induction s generalizing budget with
  | nil => exact ⟨[], [], rfl, h, by simp⟩
  | cons j s ih =>
    by_cases fits : d j ≤ budget
    · obtain ⟨head, tail, rfl, within, longest⟩ := ih (budget := budget - d j) (by grind)
      exact ⟨j :: head, tail, rfl, by grind [sum_cons], by grind [sum_cons]⟩
    · exact ⟨[], j :: s, rfl, h, by simp; grind⟩

/-- A^k is ε-fair if P_k ≤ ε·D, which is the paper's Theorem 1. -/
theorem pareto_fair (nonneg : ∀ j, 0 ≤ d j) (schedule : IsSchedule (head ++ tail)) (low : 0 ≤ ε)
    (within : sum head d ≤ ε * (sum head d + sum tail d)) :
    IsFairLottery d ε (after head (shuffle tail)) := by
  have lottery := shuffle_isLottery tail
  refine ⟨lottery.after schedule, fun j => ?_⟩
  have := Rat.mul_nonneg low (nonneg j)
  rw [baseline_eq, schedule.total]
  rcases List.mem_append.1 (schedule.mem j) with h | h
  · have := finish_le nonneg h
    have := sum_nonneg (a := tail) fun j _ => nonneg j
    have := nonneg j
    rw [lottery.after_head h]
    grind
  · rw [lottery.after_tail (schedule.not_mem_head h),
      mean_shuffle (List.nodup_append.1 schedule.nodup).2.1 h]
    grind

/-- A^k costs H + t·P + (t + 1)·L/2, where the tail has t jobs. -/
theorem pareto_cost (schedule : IsSchedule (head ++ tail)) :
    mean (after head (shuffle tail)) (cost d fun _ => 1) =
      totalTime d head + tail.length * sum head d + (tail.length + 1) * sum tail d / 2 := by
  have lottery := shuffle_isLottery tail
  obtain ⟨headNodup, tailNodup, -⟩ := List.nodup_append.1 schedule.nodup
  unfold cost
  rw [mean_sum, schedule.total, sum_congr fun j h => congrArg (1 * ·) (lottery.after_head h),
    sum_finish headNodup,
    sum_linear (a := tail) (f := fun _ => 1) (g := d) (sum head d + sum tail d / 2) (1 / 2),
    sum_const]
  · grind
  · intro j h
    rw [lottery.after_tail (schedule.not_mem_head h), mean_shuffle tailNodup h]
    grind

/-- If no size is above θ, then P² ≤ 2θ·H. -/
theorem totalTime_of_small (nonneg : ∀ j, 0 ≤ d j) (small : ∀ j ∈ head, d j ≤ θ) :
    sum head d * sum head d ≤ 2 * θ * totalTime d head := by
  induction head with
  | nil => simp [queueCost]
  | cons j head ih =>
    have later : sum head d ≤ head.length * θ := sum_const θ ▸ sum_le_sum (by grind)
    have := Rat.mul_le_mul_of_nonneg_left later (nonneg j)
    have := Rat.mul_le_mul_of_nonneg_left (small j (by simp)) (nonneg j)
    have := square_nonneg (d j)
    have := ih (by grind)
    simp only [totalTime, queueCost, sum_const, sum_cons] at *
    grind

/-- If no size is below θ, then t jobs cost at least t·(t − 1)·θ/2 + L. -/
theorem totalTime_of_large (large : ∀ j ∈ tail, θ ≤ d j) :
    tail.length * (tail.length - 1) * θ + 2 * sum tail d ≤ 2 * totalTime d tail := by
  induction tail with
  | nil => simp [queueCost, Rat.add_zero]
  | cons j tail ih =>
    have := Rat.mul_le_mul_of_nonneg_left (c := tail.length) (large j (by simp)) Rat.natCast_nonneg
    have := ih (by grind)
    simp only [totalTime, queueCost, sum_const, sum_cons, List.length_cons, Rat.natCast_add] at *
    grind

/-- The proposition's algebra. H and T are what Smith's rule pays on the head and the tail alone. -/
theorem price_algebra {P L H T t : Rat} (low : 0 < ε) (positive : 0 < θ)
    (longest : ε * (P + L) ≤ P + θ) (small : P * P ≤ 2 * θ * H) (count : t * θ ≤ L)
    (length : 0 ≤ L) (large : t * (t - 1) * θ + 2 * L ≤ 2 * T) :
    4 * ε * (H + t * P + (t + 1) * L / 2) ≤ (1 + ε) ^ 2 * (H + P * t + T) := by
  let D := P + L
  let U := P + t * θ
  let Z := 2 * θ * H - P * P + 2 * θ * L - t * θ * θ
  have hθ := Rat.le_of_lt positive
  have spare : 0 ≤ Z := by
    have := Rat.mul_le_mul_of_nonneg_left count hθ
    have := Rat.mul_nonneg hθ length
    grind
  have smith : Z + U * U ≤ 2 * θ * (H + P * t + T) := by
    have := Rat.mul_le_mul_of_nonneg_left large hθ
    grind
  have pareto : 2 * θ * (H + t * P + (t + 1) * L / 2) ≤ Z + (1 + ε) * D * U - ε * D * D := by
    have := Rat.mul_le_mul_of_nonneg_left (c := L - t * θ) longest (by grind)
    grind
  have peak := square_nonneg ((1 + ε) * U - 2 * ε * D)
  have factor := Rat.mul_nonneg (square_nonneg (1 - ε)) spare
  have upper := Rat.mul_le_mul_of_nonneg_left pareto (Rat.le_of_lt low)
  have lower := Rat.mul_le_mul_of_nonneg_left smith (square_nonneg (1 + ε))
  exact Rat.le_of_mul_le_mul_left (c := θ) (by grind) positive

theorem pareto_ratio (nonneg : ∀ j, 0 ≤ d j) (order : IsRatioOrder d (fun _ => 1) (head ++ tail))
    (low : 0 < ε) (within : sum head d ≤ ε * (sum head d + sum tail d))
    (longest : ∀ next ∈ tail.head?, ε * (sum head d + sum tail d) < sum head d + d next) :
    4 * ε * mean (after head (shuffle tail)) (cost d fun _ => 1) ≤
      (1 + ε) ^ 2 * cost d (fun _ => 1) (head ++ tail) := by
  rw [pareto_cost order.1, order.1.cost_eq, queueCost_append, sum_const, Rat.mul_one]
  obtain ⟨-, sorted, across⟩ := List.pairwise_append.1 order.2
  cases tail with
  | nil =>
    -- A^k is Smith's rule, and the factor is at least 1.
    have time : 0 ≤ totalTime d head := by
      rw [totalTime, ← sum_finish (List.nodup_append.1 order.1.nodup).1]
      refine sum_nonneg fun j _ => ?_
      simpa [finish] using Rat.add_nonneg (sum_nonneg fun j _ => nonneg j) (nonneg j)
    have := Rat.mul_nonneg (square_nonneg (1 - ε)) time
    simp [queueCost]
    grind
  | cons next rest =>
    have longest := longest next rfl
    have small : ∀ j ∈ head, d j ≤ d next := fun j h => by simpa using (across j h next (by simp)).1
    have large : ∀ j ∈ next :: rest, d next ≤ d j := List.forall_mem_cons.2
      ⟨Rat.le_refl, fun j h => by simpa using ((List.pairwise_cons.1 sorted).1 j h).1⟩
    exact price_algebra low (by grind) (Rat.le_of_lt longest) (totalTime_of_small nonneg small)
      (sum_const (d next) ▸ sum_le_sum large) (sum_nonneg fun j _ => nonneg j)
      (totalTime_of_large large)

theorem Proof.PriceOfFairness : Claim.PriceOfFairness := by
  intro n d ε nonneg low _
  obtain ⟨⟨s, order⟩, smith⟩ := Proof.SmithsRule n d (fun _ => 1) nonneg fun _ => by decide
  obtain ⟨head, tail, rfl, within, longest⟩ :=
    exists_cut d s (Rat.mul_nonneg (Rat.le_of_lt low) (sum_nonneg (a := s) fun j _ => nonneg j))
  rw [sum_append] at within longest
  refine ⟨_, pareto_fair nonneg order.1 (Rat.le_of_lt low) within, fun other schedule => ?_⟩
  have ratio := pareto_ratio nonneg order low within longest
  have least := Rat.mul_le_mul_of_nonneg_left (smith _ order other schedule) (square_nonneg (1 + ε))
  exact le_factor_mul (by grind) (by grind)
