import Proofs.Corners
import Proofs.Optimality

/-! The closed form is optimal: first between two corners, and then past the last one. -/

variable {n k : Nat} {d w : Fin n → Rat} {s : Order n} {ε : Rat}

theorem isOptimum_between (nonneg : ∀ j, 0 ≤ d j) (order : IsRatioOrder d w s) (h : k < s.length)
    (low : 0 ≤ ε) (above : corner d s k ≤ ε) (below : ε < corner d s (k + 1)) :
    IsOptimum d w ε
      (mix ((ε - corner d s k) / (corner d s (k + 1) - corner d s k))
        (rotated d s k) (rotated d s (k + 1)))
      (formula d w (s.take k) (s.drop k) ε (w s[k] / d s[k])) := by
  have longer := List.take_succ_eq_append_getElem h
  have shorter := List.drop_eq_getElem_cons h
  -- As e_(k+1) > 0, neither P_(k+1) nor L_(k+1) is 0. So job k + 1 has a positive size.
  have nonzero : sum (s.take (k + 1)) d ≠ 0 ∧ sum (s.drop (k + 1)) d ≠ 0 := by
    constructor <;> intro zero <;> simp [corner, zero, Rat.div_def] at below <;> grind
  have pivot : 0 < d s[k] := by
    have := head_of_zeros order h
    rw [longer, sum_append, sum_cons, sum_nil] at nonzero
    grind
  have tail : 0 < sum (s.drop (k + 1)) d :=
    Rat.lt_of_le_of_ne (sum_nonneg fun j _ => nonneg j) nonzero.2.symm
  have first := rotated_isCorner (k := k) nonneg order.1 (by rw [shorter, sum_cons]; grind)
  have second := rotated_isCorner nonneg order.1 tail
  -- The mixture's weights average the two corners to ε.
  have gap : 0 < corner d s (k + 1) - corner d s k := by grind
  have atLeast := div_nonneg (x := ε - corner d s k) (by grind) (Rat.le_of_lt gap)
  have atMost := div_le_of_le_mul (x := ε - corner d s k) (z := 1) gap (by grind)
  have average := Rat.div_mul_cancel (a := ε - corner d s k) (Rat.ne_of_gt gap)
  generalize (ε - corner d s k) / (corner d s (k + 1) - corner d s k) = t at *
  have caps (b : Rat) : (1 + ε) * b =
      (1 - t) * ((1 + corner d s k) * b) + t * ((1 + corner d s (k + 1)) * b) := by grind
  have cut : s.take k ++ s[k] :: s.drop (k + 1) = s := by rw [← shorter, List.take_append_drop]
  rw [shorter]
  refine isOptimum_of_slackness nonneg (cut.symm ▸ order) pivot
    ⟨first.fair.1.mix second.fair.1 atLeast atMost, fun j => ?_⟩ (fun j hj => ?_) fun j hj => ?_
  · have := Rat.mul_le_mul_of_nonneg_left (c := 1 - t) (first.fair.2 j) (by grind)
    have := Rat.mul_le_mul_of_nonneg_left (second.fair.2 j) atLeast
    rw [mean_mix, caps]
    grind
  · rw [mean_mix, first.head j hj, second.head j (longer ▸ List.mem_append_left _ hj), cut]
    grind
  · rw [mean_mix, first.tail j (shorter ▸ List.mem_cons_of_mem _ hj), second.tail j hj, ← caps]

/-- Once ε reaches e_(n−1), the ratio order itself is fair. -/
theorem fair_past_last_corner (nonneg : ∀ j, 0 ≤ d j) (order : IsRatioOrder d w s)
    (h : k + 1 = s.length) (low : 0 ≤ ε) (above : corner d s k ≤ ε) :
    IsFairLottery d ε [(1, s)] := by
  refine ⟨.certain order.1, fun j => ?_⟩
  have last : s.drop k = [s[k]] := by rw [List.drop_eq_getElem_cons (by omega)]; simp [h]
  have cut := order.1.cut k
  have base : 0 ≤ baseline d j := by
    have := sum_nonneg (a := everyone n) fun j _ => nonneg j
    grind [baseline_eq]
  rw [mean_certain]
  by_cases zero : d s[k] = 0
  · -- Every size is 0.
    have := finish_le nonneg (order.1.mem j)
    have total : sum s d = 0 := by
      rw [sum_perm order.1, cut.total, last, head_of_zeros order _ zero, sum_cons, zero]
      simp [Rat.add_zero]
    have := Rat.mul_nonneg low base
    grind
  · have positive : 0 < sum (s.drop k) d := by rw [last, sum_cons, sum_nil]; grind
    refine Rat.le_trans ?_ (Rat.mul_le_mul_of_nonneg_right (Rat.add_le_add_left.2 above) base)
    rcases List.mem_append.1 (cut.mem j) with early | late
    · exact head_within_cap nonneg order.1 positive early
    · -- B^(n−1) plays only this order, and holds the last job at its cap.
      have spec := rotated_isCorner nonneg order.1 positive
      have only : rotated d s k = [(1, s)] := by
        have whole := last ▸ s.take_append_drop k
        have : (d s[k] - (1 + corner d s k) / 2 * (d s[k] - d s[k])) / (d s[k] + 0) = 1 := by grind
        simp [rotated, last, this, whole, -List.take_append_getElem]
      simpa only [only, mean_certain] using spec.fair.2 j

theorem isOptimum_past_last_corner (nonneg : ∀ j, 0 ≤ d j) (order : IsRatioOrder d w s)
    (h : k + 1 = s.length) (low : 0 ≤ ε) (above : corner d s k ≤ ε) :
    IsOptimum d w ε [(1, s)] (formula d w (s.take k) (s.drop k) ε (w s[k] / d s[k])) := by
  have last : s.drop k = [s[k]] := by rw [List.drop_eq_getElem_cons (by omega)]; simp [h]
  have cut := order.1.cut k
  have value : cost d w s = formula d w (s.take k) (s.drop k) ε (w s[k] / d s[k]) := by
    have late : s[k] ∉ s.take k := cut.not_mem_head (by simp [last])
    have time := finish_tail (d := d) (tail := s.drop k) late
    have zeros := head_of_zeros (k := k) order (by omega)
    rw [List.take_append_drop, last, finish_cons, if_pos rfl] at time
    rw [cost, cut.total, formula, List.take_append_drop, last]
    simp only [sum_cons, sum_nil, time]
    grind
  rw [← value]
  exact ⟨fair_past_last_corner nonneg order h low above, mean_certain s,
    fun q fair => fair.1.le_mean fun _ => cost_le order.1 (order.2.imp And.left)⟩

theorem Proof.ClosedForm : Claim.ClosedForm := by
  intro n d w ε nonneg _ low s order
  have length := order.1.length
  rcases Nat.eq_zero_or_pos n with rfl | positive
  · -- There are no jobs.
    obtain rfl := List.eq_nil_of_length_eq_zero length
    have value : closedFormCost d w [] ε = 0 := by simp [closedFormCost]; grind
    rw [value]
    exact ⟨⟨.certain order.1, fun j => j.elim0⟩, mean_certain _,
      fun q fair => fair.1.le_mean fun _ _ => Rat.le_refl⟩
  obtain ⟨inside, above, below⟩ := headLength_spec (d := d) (s := s) positive low
  have value : closedFormCost d w s ε =
      formula d w (s.take (headLength d s ε)) (s.drop (headLength d s ε)) ε
        (w s[headLength d s ε] / d s[headLength d s ε]) := by
    simp [closedFormCost, formula, -List.map_drop, length, inside]
  rw [value, closedForm]
  split
  · exact isOptimum_past_last_corner nonneg order (by omega) low above
  · exact isOptimum_between nonneg order (by omega) low above (below (by omega))
