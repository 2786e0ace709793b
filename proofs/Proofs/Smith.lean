import Proofs.Schedules

/-! Smith's rule, with weights. -/

variable {n : Nat} {d w : Fin n → Rat} {s other : Order n}

/-- Moving the job of least ratio to the front never costs more, and the rest is an induction. -/
theorem queueCost_le (sorted : s.Pairwise fun i j => d i * w j ≤ d j * w i) (h : other.Perm s) :
    queueCost d w s ≤ queueCost d w other := by
  induction s generalizing other with
  | nil => simp [h.eq_nil]
  | cons j s ih =>
    obtain ⟨before, behind, rfl⟩ := List.append_of_mem (h.mem_iff.2 List.mem_cons_self)
    obtain ⟨least, sorted⟩ := List.pairwise_cons.1 sorted
    have rest : (before ++ behind).Perm s := (List.perm_middle.symm.trans h).cons_inv
    have overtaken : sum before (fun i => d j * w i) ≤ sum before fun i => w j * d i :=
      sum_le_sum fun i hi => by grind [least i (rest.subset (by simp [hi]))]
    have induction := ih sorted rest
    simp only [queueCost_append, queueCost, sum_mul, sum_cons, ← sum_perm rest, sum_append] at *
    grind

theorem cost_le (schedule : IsSchedule s) (sorted : s.Pairwise fun i j => d i * w j ≤ d j * w i)
    (h : IsSchedule other) : cost d w s ≤ cost d w other := by
  rw [schedule.cost_eq, h.cost_eq]
  exact queueCost_le sorted (h.trans schedule.symm)

/-- Sorts the jobs into a ratio order. -/
def ratioOrder (d w : Fin n → Rat) : Order n :=
  (everyone n).mergeSort fun i j => d i * w j ≤ d j * w i ∧ (d j = 0 → d i = 0)

theorem ratioOrder_isRatioOrder (hd : ∀ j, 0 ≤ d j) (hw : ∀ j, 0 ≤ w j) :
    IsRatioOrder d w (ratioOrder d w) := by
  refine ⟨List.mergeSort_perm _ _, (List.pairwise_mergeSort ?_ ?_ _).imp of_decide_eq_true⟩
  · -- The comparison is transitive.
    simp only [decide_eq_true_eq]
    intro i j k first second
    refine ⟨?_, by grind⟩
    by_cases zero : d j = 0
    · simpa [first.2 zero] using Rat.mul_nonneg (hd k) (hw i)
    · have := Rat.mul_le_mul_of_nonneg_left first.1 (hd k)
      have := Rat.mul_le_mul_of_nonneg_left second.1 (hd i)
      exact Rat.le_of_mul_le_mul_left (c := d j) (by grind) (by grind)
  · -- It is total.
    intro i j
    have := Rat.mul_nonneg (hd i) (hw j)
    have := Rat.mul_nonneg (hd j) (hw i)
    by_cases hi : d i = 0 <;> by_cases hj : d j = 0 <;> simp_all [Rat.le_total]

theorem Proof.SmithsRule : Claim.SmithsRule := fun _ _ _ hd hw =>
  ⟨⟨_, ratioOrder_isRatioOrder hd hw⟩, fun _ h _ => cost_le h.1 (h.2.imp And.left)⟩
