import Lean.Data.Json
import Proofs.Smith

/-!
Runs the closed form on the one-machine cases of tests/reference.json that list their sizes.
tests/verify/test_one_machine.py holds the Python to the same rows, so the two cannot drift apart.
-/

open Lean

/-- Reads "335/32" or "12". -/
def fraction (row : Json) (key : String) : Except String Rat := do
  let text ← row.getObjValAs? String key
  match (text.splitOn "/").map String.toNat? with
  | [some whole] => return whole
  | [some numerator, some denominator] => return numerator / denominator
  | _ => throw s!"{text} is not a fraction"

/-- Both the formula and the lottery's own cost must be the row's optimum. -/
def checkRow (row : Json) : Except String Unit := do
  let sizes ← row.getObjValAs? (Array Nat) "sizes"
  let weights ← row.getObjValAs? (Option (Array Nat)) "weights"
  let ε ← fraction row "eps"
  let expected ← fraction row "optimum"
  let d (j : Fin sizes.size) : Rat := sizes[j]
  let w (j : Fin sizes.size) : Rat := weights.elim 1 fun given => given[j.val]!
  let s := ratioOrder d w
  for found in [closedFormCost d w s ε, mean (closedForm d s ε) (cost d w)] do
    if found != expected then throw s!"Lean's closed form gives {found} for {row.compress}"

def checkFile (text : String) : Except String Nat := do
  let reference ← Json.parse text
  let rows ← #["one_machine", "weighted"].flatMapM (reference.getObjValAs? (Array Json))
  let listed := rows.filter fun row => (row.getObjVal? "sizes").isOk
  if listed.isEmpty then throw "No reference case lists its sizes"
  listed.forM checkRow
  return listed.size

def main : IO Unit := do
  let count ← IO.ofExcept (checkFile (← IO.FS.readFile "../tests/reference.json"))
  IO.println s!"The closed form gives the reference value in all {count} cases."
