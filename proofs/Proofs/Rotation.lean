import Proofs.Schedules

/-!
A tail that runs from a random start and wraps round. With the right chances for the start, each
job expects to finish at `slope` times its size, plus a constant. The tail need not be sorted.
-/

variable {n : Nat} {d : Fin n → Rat} {tail : Order n} {slope : Rat} {j : Fin n}

/-- The tail as it runs from the place `start`. -/
def turn (tail : Order n) (start : Nat) : Order n := tail.drop start ++ tail.take start

/-- The size of the job before the start, going round. -/
def lastSize (d : Fin n → Rat) (tail : Order n) (start : Nat) : Rat :=
  ((turn tail start).map d).getLastD 0

/-- q_s, the chance of a start. -/
def chance (d : Fin n → Rat) (tail : Order n) (slope : Rat) (start : Nat) : Rat :=
  let first := ((turn tail start).map d).headD 0
  (first - slope * (first - lastSize d tail start)) / sum tail d

def rotation (d : Fin n → Rat) (tail : Order n) (slope : Rat) : Lottery (Order n) :=
  (List.range tail.length).map fun start => (chance d tail slope start, turn tail start)

theorem turn_perm (tail : Order n) (start : Nat) : (turn tail start).Perm tail :=
  List.perm_append_comm.trans (by simp)

theorem lastSize_succ {i : Nat} (h : i < tail.length) : lastSize d tail (i + 1) = d tail[i] := by
  rw [lastSize, turn, List.take_succ_eq_append_getElem h, ← List.append_assoc, List.map_append]
  exact List.getLastD_concat

theorem chance_eq {i : Nat} (h : i < tail.length) : chance d tail slope i =
    (d tail[i] - slope * (d tail[i] - lastSize d tail i)) / sum tail d := by
  simp only [chance, turn, List.drop_eq_getElem_cons h, List.cons_append, List.map_cons,
    List.headD_cons]

/-- The chances from the place k onwards telescope. -/
theorem sum_chance_from {k : Nat} (h : k ≤ tail.length) :
    sum (List.range tail.length) (fun i => if k ≤ i then chance d tail slope i else 0) =
      (sum tail d - sum (tail.take k) d - slope * (lastSize d tail 0 - lastSize d tail k)) /
        sum tail d := by
  let G i := (sum (tail.take i) d - slope * lastSize d tail i) / sum tail d
  have step : ∀ i ∈ List.range tail.length, (if k ≤ i then chance d tail slope i else 0) =
      if k ≤ i then G (i + 1) - G i else 0 := by
    intro i hi
    have hi := List.mem_range.1 hi
    simp only [G, chance_eq hi, lastSize_succ hi, List.take_succ_eq_append_getElem hi, sum_append,
      sum_cons, sum_nil]
    grind
  have round : lastSize d tail tail.length = lastSize d tail 0 := by simp [lastSize, turn]
  rw [sum_congr step, sum_telescope, Nat.min_eq_left h]
  simp only [G, round, List.take_length]
  grind

theorem rotation_isLottery (nonneg : ∀ j, 0 ≤ d j) (positive : 0 < sum tail d) (low : 0 ≤ slope)
    (high : slope ≤ 1) : IsLottery (·.Perm tail) (rotation d tail slope) := by
  simp only [IsLottery, rotation, List.forall_mem_map, sum_map, List.mem_range]
  refine ⟨fun i hi => ⟨?_, turn_perm tail i⟩, ?_⟩
  · -- The numerator is a weighted average of two sizes.
    have last : 0 ≤ lastSize d tail i := by
      rw [lastSize, List.getLastD_eq_getLast?, List.getLast?_map]
      cases (turn tail i).getLast? <;> simp [nonneg]
    have := Rat.mul_nonneg low last
    have := Rat.mul_nonneg (a := 1 - slope) (by grind) (nonneg tail[i])
    rw [chance_eq hi]
    exact div_nonneg (by grind) (Rat.le_of_lt positive)
  · have total := sum_chance_from (d := d) (slope := slope) (Nat.zero_le tail.length)
    simp only [Nat.zero_le, if_true, List.take_zero, sum_nil] at total
    grind

/-- A turn brings a job forward by the sizes skipped, and back by L if it is skipped itself. -/
theorem finish_turn (nodup : tail.Nodup) {place : Nat} (h : place < tail.length) (start : Nat) :
    finish d (turn tail start) tail[place] = finish d tail tail[place] - sum (tail.take start) d +
      if place + 1 ≤ start then sum tail d else 0 := by
  have parts := tail.take_append_drop start
  have total : sum tail d = sum (tail.take start) d + sum (tail.drop start) d := by
    rw [← sum_append, parts]
  have whole := congrArg (finish d · tail[place]) parts
  have disjoint := (List.nodup_append.1 (parts.symm ▸ nodup)).2.2 tail[place]
  split
  · have skipped : tail[place] ∈ tail.take start :=
      List.mem_take_iff_getElem.2 ⟨place, by omega, rfl⟩
    rw [turn, finish_tail fun other => disjoint skipped _ other rfl, ← whole, finish_head skipped]
    grind
  · have kept : tail[place] ∈ tail.drop start :=
      List.mem_drop_iff_getElem.2 ⟨place - start, by omega, by congr 1; omega⟩
    rw [turn, finish_head kept, ← whole, finish_tail fun other => disjoint other _ kept rfl]
    grind

theorem finish_getElem (nodup : tail.Nodup) {place : Nat} (h : place < tail.length) :
    finish d tail tail[place] = sum (tail.take (place + 1)) d := by
  induction tail generalizing place with
  | nil => contradiction
  | cons i tail ih =>
    cases place with
    | zero => simp [finish_cons, Rat.add_zero]
    | succ place =>
      rw [List.getElem_cons_succ, finish_cons, if_neg (by grind), ih (by grind)]
      rfl

/-- c_j − slope·d_j is one constant along the tail. -/
theorem rotation_affine (nodup : tail.Nodup) (positive : 0 < sum tail d)
    (lottery : IsLottery (·.Perm tail) (rotation d tail slope)) :
    ∃ level, ∀ j ∈ tail, mean (rotation d tail slope) (finish d · j) = level + slope * d j := by
  let starts := List.range tail.length
  let skipped := sum starts fun i => chance d tail slope i * sum (tail.take i) d
  refine ⟨sum tail d - skipped - slope * lastSize d tail 0, fun j hj => ?_⟩
  obtain ⟨place, h, rfl⟩ := List.getElem_of_mem hj
  have total : sum starts (chance d tail slope) = 1 := by simpa [rotation] using lottery.2
  have parts : mean (rotation d tail slope) (finish d · tail[place]) =
      finish d tail tail[place] * sum starts (chance d tail slope) + -1 * skipped +
        sum tail d * sum starts fun i => if place + 1 ≤ i then chance d tail slope i else 0 := by
    rw [← sum_mul, ← sum_mul, ← sum_mul, ← sum_add, ← sum_add]
    simp only [mean, rotation, sum_map, finish_turn nodup h]
    exact sum_congr (by grind)
  rw [parts, total, sum_chance_from h, lastSize_succ h, finish_getElem nodup h]
  grind

/-- Σ d_j·c_j is the same under every lottery, and that fixes the constant. -/
theorem mean_rotation (nodup : tail.Nodup) (positive : 0 < sum tail d)
    (lottery : IsLottery (·.Perm tail) (rotation d tail slope)) (h : j ∈ tail) :
    mean (rotation d tail slope) (finish d · j) =
      sum tail d / 2 + (1 / 2 - slope) * sum tail (fun j => d j * d j) / sum tail d +
        slope * d j := by
  obtain ⟨level, affine⟩ := rotation_affine nodup positive lottery
  have conserved := lottery.conservation (d := d) nodup
  rw [sum_linear (f := d) (g := fun j => d j * d j) level slope (by grind)] at conserved
  rw [affine j h]
  grind
