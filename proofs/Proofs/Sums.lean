import Statements

/-! Finite sums, and a few facts about rationals that Lean's own library lacks. -/

variable {α β : Type} {a b : List α} {f g : α → Rat}

theorem div_nonneg {x y : Rat} (hx : 0 ≤ x) (hy : 0 ≤ y) : 0 ≤ x / y := by
  by_cases h : y = 0
  · simp [h, Rat.div_def]
  · exact Rat.mul_nonneg hx (Rat.le_of_lt (Rat.inv_pos.2 (by grind)))

theorem div_le_of_le_mul {x y z : Rat} (hy : 0 < y) (h : x ≤ z * y) : x / y ≤ z :=
  Rat.not_lt.1 fun less => Rat.not_lt.2 h ((Rat.lt_div_iff hy).1 less)

theorem le_factor_mul {x y a b : Rat} (hb : 0 < b) (h : x * b ≤ a * y) : x ≤ a / b * y := by
  have : a / b * y = a * y / b := by grind
  exact this ▸ Rat.not_lt.1 fun less => Rat.not_lt.2 h ((Rat.div_lt_iff hb).1 less)

theorem square_nonneg (x : Rat) : 0 ≤ x * x := by
  by_cases h : 0 ≤ x
  · exact Rat.mul_nonneg h h
  · have := @Rat.mul_nonneg (-x) (-x)
    grind

@[simp] theorem sum_nil : sum [] f = 0 := rfl

@[simp] theorem sum_cons (x : α) : sum (x :: a) f = f x + sum a f := rfl

@[simp] theorem sum_append : sum (a ++ b) f = sum a f + sum b f := by
  induction a <;> simp <;> grind

@[simp] theorem sum_map (h : β → α) (c : List β) : sum (c.map h) f = sum c fun x => f (h x) := by
  induction c <;> simp [*]

theorem sum_perm (h : a.Perm b) (f : α → Rat) : sum a f = sum b f := by
  induction h <;> grind [sum_cons]

theorem sum_congr (h : ∀ x ∈ a, f x = g x) : sum a f = sum a g :=
  congrArg List.sum (List.map_congr_left h)

theorem sum_add : sum a (fun x => f x + g x) = sum a f + sum a g := by
  induction a <;> simp <;> grind

theorem sum_mul (c : Rat) : sum a (fun x => c * f x) = c * sum a f := by
  induction a <;> simp <;> grind

theorem sum_const (c : Rat) : sum a (fun _ => c) = a.length * c := by
  induction a <;> simp <;> grind

/-- A linear identity between terms holds between their sums. -/
theorem sum_linear {h : α → Rat} (u v : Rat) (terms : ∀ x ∈ a, h x = u * f x + v * g x) :
    sum a h = u * sum a f + v * sum a g := by
  rw [sum_congr terms, sum_add, sum_mul, sum_mul]

theorem sum_eq_zero (h : ∀ x ∈ a, f x = 0) : sum a f = 0 := by
  simp [sum_congr h, sum_const]

theorem sum_le_sum (h : ∀ x ∈ a, f x ≤ g x) : sum a f ≤ sum a g := by
  induction a <;> simp <;> grind

theorem sum_nonneg (h : ∀ x ∈ a, 0 ≤ f x) : 0 ≤ sum a f := by
  simpa [sum_const] using sum_le_sum h

theorem sum_comm (c : List β) (h : α → β → Rat) :
    sum a (fun x => sum c (h x)) = sum c fun y => sum a (h · y) := by
  induction a <;> simp [sum_const, sum_add, *]

/-- Q ≤ L². -/
theorem sum_squares_le (h : ∀ x, 0 ≤ f x) : sum a (fun x => f x * f x) ≤ sum a f * sum a f := by
  induction a with
  | nil => simp
  | cons x a ih =>
    have := Rat.mul_nonneg (h x) (sum_nonneg (a := a) fun y _ => h y)
    simp only [sum_cons]
    grind

/-- The differences of `G` from index `k` to index `m` telescope. -/
theorem sum_telescope (G : Nat → Rat) (k m : Nat) :
    sum (List.range m) (fun i => if k ≤ i then G (i + 1) - G i else 0) = G m - G (min k m) := by
  induction m with
  | zero => simp; grind
  | succ m ih => simp [List.range_succ, ih]; grind
