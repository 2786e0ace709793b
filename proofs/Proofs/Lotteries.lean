import Proofs.Sums

/-! Expected values and mixtures, for outcomes of any kind. -/

variable {α β : Type} {feasible : α → Prop} {p q : Lottery α} {f g : α → Rat}

theorem mean_add : mean p (fun x => f x + g x) = mean p f + mean p g := by
  simp only [mean, Rat.mul_add, sum_add]

theorem mean_mul (c : Rat) : mean p (fun x => c * f x) = c * mean p f := by
  rw [mean, mean, ← sum_mul]
  exact sum_congr (by grind)

/-- The mean of a weighted total is the weighted total of the means. -/
theorem mean_sum (agents : List β) (w : β → Rat) (c : α → β → Rat) :
    mean p (fun x => sum agents fun j => w j * c x j) =
      sum agents fun j => w j * mean p (c · j) := by
  induction agents with
  | nil => simp [mean, sum_const]
  | cons j agents ih => simp only [sum_cons, mean_add, mean_mul, ih]

theorem mean_certain (x : α) : mean [(1, x)] f = f x := by
  simp [mean, Rat.add_zero]

theorem mean_mix (t : Rat) : mean (mix t p q) f = (1 - t) * mean p f + t * mean q f := by
  simp only [mean, mix, sum_append, sum_map, Rat.mul_assoc, sum_mul]

namespace IsLottery

theorem certain {x : α} (h : feasible x) : IsLottery feasible [(1, x)] := by
  simp [IsLottery, h]
  grind

theorem mono {wider : α → Prop} (hp : IsLottery feasible p) (h : ∀ x, feasible x → wider x) :
    IsLottery wider p :=
  ⟨fun x hx => ⟨(hp.1 x hx).1, h _ (hp.1 x hx).2⟩, hp.2⟩

theorem mix {t : Rat} (hp : IsLottery feasible p) (hq : IsLottery feasible q) (low : 0 ≤ t)
    (high : t ≤ 1) : IsLottery feasible (mix t p q) := by
  constructor
  · simp only [_root_.mix, List.mem_append, List.mem_map]
    rintro _ (⟨x, hx, rfl⟩ | ⟨x, hx, rfl⟩)
    · exact ⟨Rat.mul_nonneg (by grind) (hp.1 x hx).1, (hp.1 x hx).2⟩
    · exact ⟨Rat.mul_nonneg low (hq.1 x hx).1, (hq.1 x hx).2⟩
  · simp only [_root_.mix, sum_append, sum_map, sum_mul, hp.2, hq.2]
    grind

theorem mean_congr (hp : IsLottery feasible p) (h : ∀ x, feasible x → f x = g x) :
    mean p f = mean p g :=
  sum_congr fun x hx => by rw [h _ (hp.1 x hx).2]

theorem mean_const (hp : IsLottery feasible p) (c : Rat) : mean p (fun _ => c) = c := by
  simp only [mean, Rat.mul_comm _ c, sum_mul, hp.2, Rat.mul_one]

theorem mean_eq (hp : IsLottery feasible p) {c : Rat} (h : ∀ x, feasible x → f x = c) :
    mean p f = c := by
  rw [hp.mean_congr h, hp.mean_const]

theorem le_mean (hp : IsLottery feasible p) {c : Rat} (h : ∀ x, feasible x → c ≤ f x) :
    c ≤ mean p f := by
  rw [← hp.mean_const c]
  exact sum_le_sum fun x hx => Rat.mul_le_mul_of_nonneg_left (h _ (hp.1 x hx).2) (hp.1 x hx).1

end IsLottery
