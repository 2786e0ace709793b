import Proofs.Lotteries

/-! Completion times in a single order of jobs. -/

variable {n : Nat} {d w : Fin n → Rat} {s head tail : Order n} {i j : Fin n}

theorem everyone_nodup : (everyone n).Nodup := List.nodup_finRange n

theorem IsSchedule.nodup (h : IsSchedule s) : s.Nodup := h.nodup_iff.2 everyone_nodup

theorem IsSchedule.mem (h : IsSchedule s) (j : Fin n) : j ∈ s := h.mem_iff.2 (List.mem_finRange j)

theorem IsSchedule.length (h : IsSchedule s) : s.length = n := by
  simpa [everyone] using h.length_eq

theorem IsSchedule.total (h : IsSchedule (head ++ tail)) (f : Fin n → Rat) :
    sum (everyone n) f = sum head f + sum tail f := by
  rw [← sum_perm h, sum_append]

theorem IsSchedule.not_mem_head (h : IsSchedule (head ++ tail)) (hj : j ∈ tail) : j ∉ head := by
  grind [h.nodup]

theorem finish_cons : finish d (i :: s) j = if i = j then d j else d i + finish d s j := by
  by_cases h : i = j <;> simp [finish, h] <;> grind

theorem finish_head (h : j ∈ head) : finish d (head ++ tail) j = finish d head j := by
  induction head <;> grind [finish_cons]

theorem finish_tail (h : j ∉ head) : finish d (head ++ tail) j = sum head d + finish d tail j := by
  induction head <;> simp [finish_cons] <;> grind

theorem finish_le (nonneg : ∀ j, 0 ≤ d j) (h : j ∈ s) : finish d s j ≤ sum s d := by
  induction s with
  | nil => contradiction
  | cons i s ih =>
    have := sum_nonneg (a := s) fun j _ => nonneg j
    grind [finish_cons, sum_cons]

/-- Each other job comes before j in exactly one of an order and its reverse. -/
theorem finish_reverse (nodup : s.Nodup) (h : j ∈ s) :
    finish d s j + finish d s.reverse j = sum s d + d j := by
  obtain ⟨before, after, rfl⟩ := List.append_of_mem h
  have reversed : (before ++ j :: after).reverse = after.reverse ++ j :: before.reverse := by simp
  rw [reversed, finish_tail (by grind), finish_tail (by grind), sum_perm after.reverse_perm]
  simp [finish_cons]
  grind

/-- Σ w_j·C_j by recursion: the first job delays itself and all the others. -/
def queueCost (d w : Fin n → Rat) : Order n → Rat
  | [] => 0
  | j :: rest => d j * (w j + sum rest w) + queueCost d w rest

theorem sum_finish (nodup : s.Nodup) : sum s (fun j => w j * finish d s j) = queueCost d w s := by
  induction s with
  | nil => rfl
  | cons i s ih =>
    have later : sum s (fun j => w j * finish d (i :: s) j) =
        d i * sum s w + 1 * sum s fun j => w j * finish d s j :=
      sum_linear _ _ (by grind [finish_cons])
    rw [sum_cons, later, ih (by grind), finish_cons, queueCost]
    grind

theorem IsSchedule.cost_eq (h : IsSchedule s) : cost d w s = queueCost d w s := by
  rw [cost, ← sum_perm h, sum_finish h.nodup]

theorem queueCost_append : queueCost d w (head ++ tail) =
    queueCost d w head + sum head d * sum tail w + queueCost d w tail := by
  induction head <;> simp [queueCost] <;> grind

/-- Σ d_j·C_j = (L² + Q)/2, whatever the order. -/
theorem queueCost_sizes :
    queueCost d d s = (sum s d * sum s d + sum s fun j => d j * d j) / 2 := by
  induction s <;> simp [queueCost] <;> grind

/-- So Σ d_j·c_j is the same under every lottery. -/
theorem IsLottery.conservation {p : Lottery (Order n)} (hp : IsLottery (·.Perm s) p)
    (nodup : s.Nodup) : sum s (fun j => d j * mean p (finish d · j)) =
      (sum s d * sum s d + sum s fun j => d j * d j) / 2 := by
  rw [← mean_sum]
  refine hp.mean_eq fun other h => ?_
  rw [← sum_perm h, sum_finish (h.nodup_iff.2 nodup), queueCost_sizes, sum_perm h, sum_perm h]

/-- Run `head`, and then an order drawn from `p`. -/
def after (head : Order n) (p : Lottery (Order n)) : Lottery (Order n) :=
  p.map fun x => (x.1, head ++ x.2)

namespace IsLottery

variable {p : Lottery (Order n)}

theorem after (hp : IsLottery (·.Perm tail) p) (h : IsSchedule (head ++ tail)) :
    IsLottery IsSchedule (after head p) := by
  refine ⟨?_, by simpa [_root_.after] using hp.2⟩
  simp only [_root_.after, List.forall_mem_map]
  exact fun x hx => ⟨(hp.1 x hx).1, ((hp.1 x hx).2.append_left head).trans h⟩

theorem after_head (hp : IsLottery (·.Perm tail) p) (h : j ∈ head) :
    mean (_root_.after head p) (finish d · j) = finish d head j := by
  simpa [mean, _root_.after, finish_head h] using hp.mean_const (finish d head j)

theorem after_tail (hp : IsLottery (·.Perm tail) p) (h : j ∉ head) :
    mean (_root_.after head p) (finish d · j) = sum head d + mean p (finish d · j) := by
  rw [← hp.mean_const (sum head d), ← mean_add]
  simp [mean, _root_.after, finish_tail h]

end IsLottery
