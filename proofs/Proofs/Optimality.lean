import Proofs.Lagrangian
import Proofs.RandomOrder
import Proofs.Smith

/-!
Complementary slackness. Cut a ratio order at a job `pivot`. A fair lottery is optimal if the jobs
before the pivot finish as they do in that order, and the jobs after it are at their caps.
-/

variable {n : Nat} {d w : Fin n → Rat} {s head rest : Order n} {pivot : Fin n} {ε r : Rat}
  {p : Lottery (Order n)}

/-- λ_j = max(0, r·d_j − w_j). -/
def multiplier (d w : Fin n → Rat) (r : Rat) (j : Fin n) : Rat := max 0 (r * d j - w j)

/-- A ratio order for w is one for w + λ too, so it attains W(w + λ) in the Lagrangian bound. -/
theorem lower_bound (nonneg : ∀ j, 0 ≤ d j) (order : IsRatioOrder d w s) (r : Rat)
    (fair : IsFairLottery d ε p) :
    cost d (fun j => w j + multiplier d w r j) s -
      sum (everyone n) (fun j => multiplier d w r j * ((1 + ε) * baseline d j)) ≤
        mean p (cost d w) := by
  refine Proof.LagrangianBound _ IsSchedule n (finish d) w _ (multiplier d w r) _
    (by grind [multiplier]) (fun _ => cost_le order.1 (order.2.imp ?_)) p fair.1 fair.2
  intro i j h
  have := Rat.mul_le_mul_of_nonneg_left (a := w i) (b := w i + multiplier d w r i)
    (by grind [multiplier]) (nonneg j)
  have := Rat.mul_le_mul_of_nonneg_left (a := r * d i) (b := w i + multiplier d w r i)
    (by grind [multiplier]) (nonneg j)
  have : multiplier d w r j = 0 ∨ multiplier d w r j = r * d j - w j := by grind [multiplier]
  rcases this with value | value <;> rw [value] <;> grind

theorem multiplier_head (order : IsRatioOrder d w (head ++ pivot :: rest)) (positive : 0 < d pivot)
    (rate : r * d pivot = w pivot) : ∀ j ∈ head, multiplier d w r j = 0 := by
  intro j h
  have before := ((List.pairwise_append.1 order.2).2.2 j h pivot List.mem_cons_self).1
  have : r * d j ≤ w j :=
    Rat.le_of_mul_le_mul_left (c := d pivot) (by rw [← rate] at before; grind) positive
  grind [multiplier]

theorem multiplier_tail (order : IsRatioOrder d w (head ++ pivot :: rest)) (positive : 0 < d pivot)
    (rate : r * d pivot = w pivot) : ∀ j ∈ pivot :: rest, multiplier d w r j = r * d j - w j := by
  intro j h
  have behind : d pivot * w j ≤ d j * w pivot := by
    rcases List.mem_cons.1 h with rfl | h
    · exact Rat.le_refl
    · exact ((List.pairwise_cons.1 (List.pairwise_append.1 order.2).2.1).1 j h).1
  have : w j ≤ r * d j :=
    Rat.le_of_mul_le_mul_left (c := d pivot) (by rw [← rate] at behind; grind) positive
  grind [multiplier]

/-- If the head's times are those of the order, then so is Σ d_j·c_j over the tail. -/
theorem tail_conservation {tail : Order n} (schedule : IsSchedule (head ++ tail))
    (lottery : IsLottery IsSchedule p)
    (early : ∀ j ∈ head, mean p (finish d · j) = finish d (head ++ tail) j) :
    sum tail (fun j => d j * mean p (finish d · j)) =
      sum head d * sum tail d + (sum tail d * sum tail d + sum tail fun j => d j * d j) / 2 := by
  have whole := lottery.conservation (d := d) everyone_nodup
  have front : sum head (fun j => d j * mean p (finish d · j)) = queueCost d d head := by
    rw [← sum_finish (List.nodup_append.1 schedule.nodup).1]
    exact sum_congr fun j h => by rw [early j h, finish_head h]
  simp only [schedule.total, front, queueCost_sizes] at whole
  grind

/-- The theorem's formula for the optimum, at any cut and any rate. -/
def formula (d w : Fin n → Rat) (head tail : Order n) (ε r : Rat) : Rat :=
  let P := sum head d
  let L := sum tail d
  sum head (fun j => w j * finish d (head ++ tail) j) +
    (1 + ε) * sum tail (fun j => w j * ((P + L + d j) / 2)) -
    r * (ε * ((P + L) * L + sum tail fun j => d j * d j) - P * L) / 2

/-- The Lagrangian bound equals the formula. The cost under w + λ may be that of any lottery that
gives the head its times, since the tail's part of it is r·Σ d_j·c_j. -/
theorem bound_eq_formula (order : IsRatioOrder d w (head ++ pivot :: rest)) (positive : 0 < d pivot)
    (rate : r * d pivot = w pivot) (lottery : IsLottery IsSchedule p)
    (early : ∀ j ∈ head, mean p (finish d · j) = finish d (head ++ pivot :: rest) j) :
    sum (everyone n) (fun j => (w j + multiplier d w r j) * mean p (finish d · j)) -
      sum (everyone n) (fun j => multiplier d w r j * ((1 + ε) * baseline d j)) =
        formula d w head (pivot :: rest) ε r := by
  have zero := multiplier_head order positive rate
  have raised := multiplier_tail order positive rate
  have schedule := order.1
  generalize pivot :: rest = tail at *
  have headCost : sum head (fun j => (w j + multiplier d w r j) * mean p (finish d · j)) =
      sum head fun j => w j * finish d (head ++ tail) j :=
    sum_congr fun j h => by rw [zero j h, early j h, Rat.add_zero]
  have tailCost : sum tail (fun j => (w j + multiplier d w r j) * mean p (finish d · j)) =
      r * sum tail fun j => d j * mean p (finish d · j) := by
    rw [← sum_mul]
    exact sum_congr fun j h => by rw [raised j h]; grind
  have headCaps : sum head (fun j => multiplier d w r j * ((1 + ε) * baseline d j)) = 0 :=
    sum_eq_zero fun j h => by rw [zero j h, Rat.zero_mul]
  have tailCaps : sum tail (fun j => multiplier d w r j * ((1 + ε) * baseline d j)) =
      r * (1 + ε) / 2 * ((sum head d + sum tail d) * sum tail d + sum tail fun j => d j * d j) +
        -(1 + ε) * sum tail fun j => w j * ((sum head d + sum tail d + d j) / 2) := by
    rw [← sum_mul (sum head d + sum tail d), ← sum_add]
    exact sum_linear _ _ fun j h => by rw [raised j h, baseline_eq, schedule.total]; grind
  simp only [schedule.total, headCost, tailCost, headCaps, tailCaps,
    tail_conservation schedule lottery early, formula]
  grind

theorem isOptimum_of_slackness (nonneg : ∀ j, 0 ≤ d j)
    (order : IsRatioOrder d w (head ++ pivot :: rest)) (positive : 0 < d pivot)
    (fair : IsFairLottery d ε p)
    (early : ∀ j ∈ head, mean p (finish d · j) = finish d (head ++ pivot :: rest) j)
    (late : ∀ j ∈ rest, mean p (finish d · j) = (1 + ε) * baseline d j) :
    IsOptimum d w ε p (formula d w head (pivot :: rest) ε (w pivot / d pivot)) := by
  have rate : w pivot / d pivot * d pivot = w pivot := Rat.div_mul_cancel (by grind)
  generalize w pivot / d pivot = r at *
  refine ⟨fair, ?_, fun q other => ?_⟩
  · -- Each job has λ_j = 0 or is at its cap, so the cost equals the bound.
    have slackness : sum (everyone n) (fun j => multiplier d w r j * ((1 + ε) * baseline d j)) =
        sum (everyone n) fun j => multiplier d w r j * mean p (finish d · j) := by
      refine sum_congr fun j _ => ?_
      rcases List.mem_append.1 (order.1.mem j) with h | h
      · simp [multiplier_head order positive rate j h]
      · rcases List.mem_cons.1 h with rfl | h
        · simp [multiplier_tail order positive rate j h, rate, Rat.sub_self]
        · rw [late j h]
    rw [← bound_eq_formula order positive rate fair.1 early, slackness]
    unfold cost
    simp only [mean_sum, Rat.add_mul, sum_add]
    grind
  · rw [← bound_eq_formula order positive rate (.certain order.1) fun _ _ => mean_certain _]
    simp only [mean_certain]
    exact lower_bound nonneg order r other
