import Proofs.Schedules

/-! Random order, and the formula for the baseline. -/

variable {n : Nat} {d : Fin n → Rat} {jobs s : Order n} {j : Fin n}

theorem mem_words (h : ∀ j ∈ s, j ∈ jobs) : s ∈ words jobs s.length := by
  induction s <;> simp_all [words]

theorem words_nodup (nodup : jobs.Nodup) (length : Nat) : (words jobs length).Nodup := by
  induction length with
  | zero => simp [words]
  | succ length ih =>
    rw [words, List.Nodup, List.pairwise_flatMap]
    exact ⟨fun j _ => List.pairwise_map.2 (ih.imp (by grind)), nodup.imp (by grind)⟩

/-- The orders that `shuffle` plays. -/
def orders (jobs : Order n) : List (Order n) := (words jobs jobs.length).filter (·.Perm jobs)

theorem shuffle_eq :
    shuffle jobs = (orders jobs).map fun s => (1 / ((orders jobs).length : Rat), s) := rfl

theorem mem_orders : s ∈ orders jobs ↔ s.Perm jobs := by
  simp only [orders, List.mem_filter, decide_eq_true_eq, and_iff_right_iff_imp]
  exact fun h => h.length_eq ▸ mem_words fun _ => h.mem_iff.1

theorem orders_nodup (nodup : jobs.Nodup) : (orders jobs).Nodup := (words_nodup nodup _).filter _

theorem shuffle_isLottery (jobs : Order n) : IsLottery (·.Perm jobs) (shuffle jobs) := by
  have positive : (0 : Rat) < (orders jobs).length :=
    Rat.natCast_pos.2 (List.length_pos_of_mem (mem_orders.2 (.refl jobs)))
  simp only [IsLottery, shuffle_eq, List.forall_mem_map, sum_map, sum_const]
  exact ⟨fun s h => ⟨div_nonneg (by decide) Rat.natCast_nonneg, mem_orders.1 h⟩, by grind⟩

/-- Reversing every order only rearranges the list of orders. -/
theorem mean_shuffle_reverse (nodup : jobs.Nodup) (f : Order n → Rat) :
    mean (shuffle jobs) (fun s => f s.reverse) = mean (shuffle jobs) f := by
  have reversed : ((orders jobs).map List.reverse).Nodup :=
    List.pairwise_map.2 ((orders_nodup nodup).imp (by simp))
  have same : ((orders jobs).map List.reverse).Perm (orders jobs) := by
    refine (List.perm_ext_iff_of_nodup reversed (orders_nodup nodup)).2 fun s => ?_
    simp only [List.mem_map, mem_orders]
    exact ⟨fun ⟨t, h, e⟩ => e ▸ t.reverse_perm.trans h,
      fun h => ⟨s.reverse, s.reverse_perm.trans h, by simp⟩⟩
  simpa [mean, shuffle_eq] using sum_perm same fun s => 1 / (orders jobs).length * f s

theorem mean_shuffle (nodup : jobs.Nodup) (h : j ∈ jobs) :
    mean (shuffle jobs) (finish d · j) = (sum jobs d + d j) / 2 := by
  have both : mean (shuffle jobs) (fun s => finish d s j + finish d s.reverse j) =
      sum jobs d + d j :=
    (shuffle_isLottery jobs).mean_eq fun s hs => by
      rw [finish_reverse (hs.nodup_iff.2 nodup) (hs.mem_iff.2 h), sum_perm hs]
  rw [mean_add, mean_shuffle_reverse nodup (finish d · j)] at both
  grind

theorem baseline_eq : baseline d j = (sum (everyone n) d + d j) / 2 :=
  mean_shuffle everyone_nodup (List.mem_finRange j)

theorem Proof.RandomOrder : Claim.RandomOrder := by
  refine fun n => ⟨shuffle_isLottery _, fun s h => ?_, fun _ _ => baseline_eq⟩
  simp [shuffle_eq, Function.comp_def, (orders_nodup everyone_nodup).count, mem_orders.2 h]
