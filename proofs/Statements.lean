/-!
# What is proved

Every definition and every claim, in the notation of docs/mathematics.md. This file imports nothing
and holds no proof. `proofs/check` fails unless each `Claim.X` below has a theorem `Proof.X`.

All numbers are exact rationals, and `x / 0` is 0. `Fin n` is the n jobs or agents, in no
particular order. `a.Perm b` says that the list `a` is a rearrangement of `b`, and `a.Pairwise R`
that `R i j` holds whenever `i` comes before `j`.
-/

variable {α : Type} {n : Nat}

/-! ## Lotteries -/

/-- Σ f(x) over a list. -/
def sum (items : List α) (f : α → Rat) : Rat := (items.map f).sum

/-- All n jobs, or agents, once each. -/
def everyone (n : Nat) : List (Fin n) := List.finRange n

/-- Pairs of a probability and an outcome. -/
abbrev Lottery (α : Type) := List (Rat × α)

/-- The probabilities are nonnegative and sum to 1, and every outcome is feasible. -/
def IsLottery (feasible : α → Prop) (p : Lottery α) : Prop :=
  (∀ x ∈ p, 0 ≤ x.1 ∧ feasible x.2) ∧ sum p (fun x => x.1) = 1

/-- The expected value of `f`. -/
def mean (p : Lottery α) (f : α → Rat) : Rat := sum p fun x => x.1 * f x.2

/-- Play `q` with probability `t`, and `p` otherwise. -/
def mix (t : Rat) (p q : Lottery α) : Lottery α :=
  p.map (fun x => ((1 - t) * x.1, x.2)) ++ q.map (fun x => (t * x.1, x.2))

/-! ## One machine, with sizes `d` and weights `w` -/

abbrev Order (n : Nat) := List (Fin n)

/-- A schedule runs every job once. -/
def IsSchedule (s : Order n) : Prop := s.Perm (everyone n)

/-- C_j(s): the sizes of the jobs before j, and then its own. -/
def finish (d : Fin n → Rat) (s : Order n) (j : Fin n) : Rat := sum (s.takeWhile (· != j)) d + d j

/-- Σ w_j·C_j(s). -/
def cost (d w : Fin n → Rat) (s : Order n) : Rat := sum (everyone n) fun j => w j * finish d s j

/-- Every list of `length` entries from `jobs`, repeats allowed. -/
def words (jobs : Order n) : (length : Nat) → List (Order n)
  | 0 => [[]]
  | length + 1 => jobs.flatMap fun j => (words jobs length).map (j :: ·)

/-- Random order: every rearrangement of `jobs` is equally likely. -/
def shuffle (jobs : Order n) : Lottery (Order n) :=
  let orders := (words jobs jobs.length).filter (·.Perm jobs)
  orders.map fun s => (1 / (orders.length : Rat), s)

/-- b_j: when job j expects to finish in random order. -/
def baseline (d : Fin n → Rat) (j : Fin n) : Rat := mean (shuffle (everyone n)) (finish d · j)

/-- `p` is a lottery over schedules, and it is ε-fair: c_j ≤ (1 + ε)·b_j for every job. -/
def IsFairLottery (d : Fin n → Rat) (ε : Rat) (p : Lottery (Order n)) : Prop :=
  IsLottery IsSchedule p ∧ ∀ j, mean p (finish d · j) ≤ (1 + ε) * baseline d j

/-- `p` is an ε-fair lottery, it costs `value`, and no ε-fair lottery costs less. -/
def IsOptimum (d w : Fin n → Rat) (ε : Rat) (p : Lottery (Order n)) (value : Rat) : Prop :=
  IsFairLottery d ε p ∧ mean p (cost d w) = value ∧
    ∀ q, IsFairLottery d ε q → value ≤ mean q (cost d w)

/-- A schedule by rising d_j/w_j, with the jobs of size 0 first. Ties may go any way. -/
def IsRatioOrder (d w : Fin n → Rat) (s : Order n) : Prop :=
  IsSchedule s ∧ s.Pairwise fun i j => d i * w j ≤ d j * w i ∧ (d j = 0 → d i = 0)

/-! ## The closed form, for a ratio order `s` with the head `s.take k` and the tail `s.drop k` -/

/-- e_k = P_k·L_k/(D·L_k + Q_k). -/
def corner (d : Fin n → Rat) (s : Order n) (k : Nat) : Rat :=
  let P := sum (s.take k) d
  let L := sum (s.drop k) d
  let Q := sum (s.drop k) fun j => d j * d j
  P * L / ((P + L) * L + Q)

/-- The largest k < n with e_k ≤ ε. -/
def headLength (d : Fin n → Rat) (s : Order n) (ε : Rat) : Nat :=
  ((List.range n).filter (corner d s · ≤ ε)).max?.getD 0

/-- B^k: the head, and then the tail sorted by size and rotated. The job before the start, going
round, is the one that runs last. -/
def rotated (d : Fin n → Rat) (s : Order n) (k : Nat) : Lottery (Order n) :=
  let tail := (s.drop k).mergeSort (d · ≤ d ·)
  (List.range tail.length).map fun start =>
    let turn := tail.drop start ++ tail.take start
    let first := (turn.map d).headD 0
    let last := (turn.map d).getLastD 0
    ((first - (1 + corner d s k) / 2 * (first - last)) / sum tail d, s.take k ++ turn)

/-- The mixture of B^k and B^(k+1), or `s` itself if k = n − 1. -/
def closedForm (d : Fin n → Rat) (s : Order n) (ε : Rat) : Lottery (Order n) :=
  let k := headLength d s ε
  let e := corner d s
  if n ≤ k + 1 then [(1, s)]
  else mix ((ε - e k) / (e (k + 1) - e k)) (rotated d s k) (rotated d s (k + 1))

/-- H_k + (1 + ε)·G_k − r·(ε·(D·L_k + Q_k) − P_k·L_k)/2, where r = w_(k+1)/d_(k+1). -/
def closedFormCost (d w : Fin n → Rat) (s : Order n) (ε : Rat) : Rat :=
  let k := headLength d s ε
  let P := sum (s.take k) d
  let L := sum (s.drop k) d
  let Q := sum (s.drop k) fun j => d j * d j
  let H := sum (s.take k) fun j => w j * finish d s j
  let G := sum (s.drop k) fun j => w j * ((P + L + d j) / 2)
  let r := ((s.drop k).map fun j => w j / d j).headD 0
  H + (1 + ε) * G - r * (ε * ((P + L) * L + Q) - P * L) / 2

/-! ## The claims -/

namespace Claim

/-- Random order is a lottery that lists each schedule once, and b_j = (D + d_j)/2. -/
def RandomOrder : Prop :=
  ∀ n, let p := shuffle (everyone n)
    IsLottery IsSchedule p ∧ (∀ s, IsSchedule s → (p.map (·.2)).count s = 1) ∧
      ∀ d j, baseline d j = (sum (everyone n) d + d j) / 2

/-- 1. In any problem, where an outcome x costs agent j `c x j`: if no outcome is below W under the
weights w + λ, then no lottery within the caps costs less than W − Σ λ_j·cap_j. -/
def LagrangianBound : Prop :=
  ∀ (α : Type) (feasible : α → Prop) n (c : α → Fin n → Rat) (w cap lam : Fin n → Rat) (W : Rat),
    (∀ j, 0 ≤ lam j) →
    (∀ x, feasible x → W ≤ sum (everyone n) fun j => (w j + lam j) * c x j) →
    ∀ p, IsLottery feasible p → (∀ j, mean p (c · j) ≤ cap j) →
      W - sum (everyone n) (fun j => lam j * cap j) ≤
        mean p fun x => sum (everyone n) fun j => w j * c x j

/-- 2. There is a ratio order, and no schedule costs less than any ratio order. -/
def SmithsRule : Prop :=
  ∀ n (d w : Fin n → Rat), (∀ j, 0 ≤ d j) → (∀ j, 0 ≤ w j) →
    (∃ s, IsRatioOrder d w s) ∧
      ∀ s, IsRatioOrder d w s → ∀ other, IsSchedule other → cost d w s ≤ cost d w other

/-- 3. The closed form is a lottery, it is ε-fair, it costs what the formula says, and no ε-fair
lottery is cheaper. Without weights, take every w_j = 1. -/
def ClosedForm : Prop :=
  ∀ n (d w : Fin n → Rat) (ε : Rat), (∀ j, 0 ≤ d j) → (∀ j, 0 ≤ w j) → 0 ≤ ε →
    ∀ s, IsRatioOrder d w s → IsOptimum d w ε (closedForm d s ε) (closedFormCost d w s ε)

/-- The e_k never fall, so the closed form's k can be found by bisection. -/
def CornersRise : Prop :=
  ∀ n (d w : Fin n → Rat) s, (∀ j, 0 ≤ d j) → IsRatioOrder d w s →
    ∀ k, k + 1 < n → corner d s k ≤ corner d s (k + 1)

/-- 4. Without weights, some ε-fair lottery costs at most (1 + ε)²/(4ε) times any schedule. -/
def PriceOfFairness : Prop :=
  ∀ n (d : Fin n → Rat) (ε : Rat), (∀ j, 0 ≤ d j) → 0 < ε → ε ≤ 1 →
    ∃ p, IsFairLottery d ε p ∧ ∀ s, IsSchedule s →
      mean p (cost d fun _ => 1) ≤ (1 + ε) ^ 2 / (4 * ε) * cost d (fun _ => 1) s

/-- 5. In any problem, where an outcome x gives agent j the utility `u x j`: some lottery gives each
agent 1 − ε of its baseline, and the outcome `best` has at most 1/ε times its welfare. -/
def PriceForUtilities : Prop :=
  ∀ (α : Type) (feasible : α → Prop) n (u : α → Fin n → Rat) (ε : Rat),
    (∀ x, feasible x → ∀ j, 0 ≤ u x j) → 0 < ε → ε ≤ 1 →
    ∀ base best, IsLottery feasible base → feasible best →
      ∃ p, IsLottery feasible p ∧ (∀ j, (1 - ε) * mean base (u · j) ≤ mean p (u · j)) ∧
        sum (everyone n) (u best) ≤ 1 / ε * mean p fun x => sum (everyone n) (u x)

end Claim
