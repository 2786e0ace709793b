import Proofs.RandomOrder
import Proofs.Rotation

/-! The corners e_k of the frontier, and the lotteries B^k that stand on them. -/

variable {n k : Nat} {d w : Fin n → Rat} {s : Order n} {ε : Rat} {j : Fin n}

theorem corner_zero : corner d s 0 = 0 := by simp [corner, Rat.div_def]

theorem headLength_spec (positive : 0 < n) (low : 0 ≤ ε) :
    headLength d s ε < n ∧ corner d s (headLength d s ε) ≤ ε ∧
      (headLength d s ε + 1 < n → ε < corner d s (headLength d s ε + 1)) := by
  unfold headLength
  cases h : ((List.range n).filter (corner d s · ≤ ε)).max? with
  | none =>
    have := List.filter_eq_nil_iff.1 (List.max?_eq_none_iff.1 h) 0
    simp_all [corner_zero]
  | some k =>
    obtain ⟨member, largest⟩ := List.max?_eq_some_iff.1 h
    have := largest (k + 1)
    grind

/-- The facts about e_k, as plain algebra. The last one keeps the head within its caps. -/
theorem corner_algebra {P L Q e : Rat} (hP : 0 ≤ P) (hL : 0 < L) (hQ : 0 ≤ Q) (squares : Q ≤ L * L)
    (he : e = P * L / ((P + L) * L + Q)) :
    e * ((P + L) * L + Q) = P * L ∧ 0 ≤ e ∧ e ≤ 1 ∧ 2 * P ≤ (1 + e) * (P + L) := by
  have hPL := Rat.mul_nonneg hP (Rat.le_of_lt hL)
  have hLL := Rat.mul_pos hL hL
  have denominator : 0 < (P + L) * L + Q := by grind
  have product : e * ((P + L) * L + Q) = P * L := he ▸ Rat.div_mul_cancel (by grind)
  have low : 0 ≤ e := he ▸ div_nonneg hPL (Rat.le_of_lt denominator)
  have high : e ≤ 1 := he ▸ div_le_of_le_mul denominator (by grind)
  have := Rat.mul_le_mul_of_nonneg_right high hQ
  exact ⟨product, low, high, Rat.le_of_mul_le_mul_left (c := L) (by grind) hL⟩

/-- Jobs of size 0 come first, so the head before one of them has total size 0. -/
theorem head_of_zeros (order : IsRatioOrder d w s) (h : k < s.length) (zero : d s[k] = 0) :
    sum (s.take k) d = 0 := by
  refine sum_eq_zero fun j hj => ?_
  obtain ⟨i, hi, rfl⟩ := List.mem_take_iff_getElem.1 hj
  exact (List.pairwise_iff_getElem.1 order.2 i k (by omega) h (by omega)).2 zero

/-- Moving a job of size x from the tail to the head does not lower e_k. -/
theorem corner_step {P L Q x : Rat} (hP : 0 ≤ P) (hL : 0 < L) (hQ : 0 ≤ Q) (hx : 0 ≤ x)
    (squares : Q ≤ L * L) :
    P * (x + L) / ((P + (x + L)) * (x + L) + (x * x + Q)) ≤
      (P + x) * L / ((P + x + L) * L + Q) := by
  have hPx := Rat.mul_nonneg hP hx
  have hxL := Rat.mul_nonneg hx (Rat.le_of_lt hL)
  have hPL := Rat.mul_nonneg hP (Rat.le_of_lt hL)
  have hxx := square_nonneg x
  have hLL := Rat.mul_pos hL hL
  -- Cross-multiplied, the two sides differ by the sum of these two terms.
  have := Rat.mul_nonneg hPx (b := L * L - Q) (by grind)
  have := Rat.mul_nonneg hxL (b := 2 * P * x + 2 * (x * x) + 2 * (x * L) + L * L + Q) (by grind)
  exact div_le_of_le_mul (by grind) (le_factor_mul (by grind) (by grind))

theorem Proof.CornersRise : Claim.CornersRise := by
  intro n d w s nonneg order k inside
  have h : k + 1 < s.length := order.1.length.symm ▸ inside
  have head := sum_nonneg (a := s.take k) fun j _ => nonneg j
  have tail := sum_nonneg (a := s.drop (k + 1)) fun j _ => nonneg j
  have longer := List.take_succ_eq_append_getElem (Nat.lt_of_succ_lt h)
  by_cases zero : sum (s.drop (k + 1)) d = 0
  · -- Every size is 0, and so is every corner.
    have := sum_nonneg (a := s.drop (k + 1 + 1)) fun j _ => nonneg j
    have next : d s[k + 1] = 0 := by
      rw [List.drop_eq_getElem_cons h, sum_cons] at zero
      grind
    have zeros := head_of_zeros order h next
    rw [longer, sum_append, sum_cons, sum_nil] at zeros
    have : sum (s.take k) d = 0 := by grind
    simp [corner, this, zero, Rat.div_def]
  · simp only [corner, longer, List.drop_eq_getElem_cons (Nat.lt_of_succ_lt h), sum_append,
      sum_cons, sum_nil, Rat.add_zero]
    exact corner_step head (by grind) (sum_nonneg fun j _ => square_nonneg (d j)) (nonneg _)
      (sum_squares_le nonneg)

/-- What the theorem needs of B^k. -/
structure IsCorner (d : Fin n → Rat) (s : Order n) (k : Nat) (p : Lottery (Order n)) : Prop where
  fair : IsFairLottery d (corner d s k) p
  head : ∀ j ∈ s.take k, mean p (finish d · j) = finish d s j
  tail : ∀ j ∈ s.drop k, mean p (finish d · j) = (1 + corner d s k) * baseline d j

theorem IsSchedule.cut (h : IsSchedule s) (k : Nat) : IsSchedule (s.take k ++ s.drop k) := by
  simpa using h

theorem finish_take (h : j ∈ s.take k) : finish d s j = finish d (s.take k) j := by
  rw [← finish_head h (tail := s.drop k), List.take_append_drop]

theorem head_within_cap (nonneg : ∀ j, 0 ≤ d j) (schedule : IsSchedule s)
    (positive : 0 < sum (s.drop k) d) (h : j ∈ s.take k) :
    finish d s j ≤ (1 + corner d s k) * baseline d j := by
  obtain ⟨-, low, -, within⟩ := corner_algebra (e := corner d s k)
    (sum_nonneg fun j _ => nonneg j) positive (sum_nonneg fun j _ => square_nonneg (d j))
    (sum_squares_le nonneg) rfl
  have := finish_le nonneg h
  have := Rat.mul_nonneg low (nonneg j)
  rw [baseline_eq, (schedule.cut k).total, finish_take h]
  grind

theorem rotated_isCorner (nonneg : ∀ j, 0 ≤ d j) (schedule : IsSchedule s)
    (positive : 0 < sum (s.drop k) d) : IsCorner d s k (rotated d s k) := by
  obtain ⟨product, low, high, -⟩ := corner_algebra (e := corner d s k)
    (sum_nonneg fun j _ => nonneg j) positive (sum_nonneg fun j _ => square_nonneg (d j))
    (sum_squares_le nonneg) rfl
  obtain ⟨tail, sorted, same⟩ : ∃ tail : Order n, tail.Perm (s.drop k) ∧
      rotated d s k = after (s.take k) (rotation d tail ((1 + corner d s k) / 2)) :=
    ⟨(s.drop k).mergeSort (d · ≤ d ·), List.mergeSort_perm _ _, by
      rw [after, rotation, List.map_map]; rfl⟩
  have whole : IsSchedule (s.take k ++ tail) := (sorted.append_left _).trans (schedule.cut k)
  have length : 0 < sum tail d := sum_perm sorted d ▸ positive
  have lottery := rotation_isLottery (slope := (1 + corner d s k) / 2) nonneg length
    (by grind) (by grind)
  have early : ∀ j ∈ s.take k, mean (rotated d s k) (finish d · j) = finish d s j := fun j h => by
    rw [same, lottery.after_head h, finish_take h]
  have late : ∀ j ∈ s.drop k,
      mean (rotated d s k) (finish d · j) = (1 + corner d s k) * baseline d j := fun j h => by
    have h := sorted.mem_iff.2 h
    rw [same, lottery.after_tail (whole.not_mem_head h),
      mean_rotation (List.nodup_append.1 whole.nodup).2.1 length lottery h, baseline_eq,
      (schedule.cut k).total, sum_perm sorted, sum_perm sorted]
    grind
  refine ⟨⟨same ▸ lottery.after whole, fun j => ?_⟩, early, late⟩
  rcases List.mem_append.1 ((schedule.cut k).mem j) with h | h
  · exact early j h ▸ head_within_cap nonneg schedule positive h
  · exact late j h ▸ Rat.le_refl
