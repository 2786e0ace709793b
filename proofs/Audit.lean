import Lean

/-!
Loads the built modules that are named on the command line. It fails unless each `Claim.X` has a
theorem `Proof.X` of just that type, and everything in those modules rests on the standard axioms.
-/

open Lean

def standardAxioms : List Name := [``propext, ``Classical.choice, ``Quot.sound]

def axiomFaults (name : Name) : CoreM (Array String) := do
  let extra := (← collectAxioms name).filter (!standardAxioms.contains ·)
  return extra.map fun other => s!"{name} rests on the axiom {other}."

def claimFault (env : Environment) (claim : Name) : Option String :=
  let proof := claim.replacePrefix `Claim `Proof
  match env.find? proof with
  | some (.thmInfo found) =>
    if found.type == .const claim [] then none
    else s!"{proof} must have the type {claim}, and has {found.type}."
  | _ => s!"{claim} has no theorem {proof}."

unsafe def main (arguments : List String) : IO UInt32 := do
  initSearchPath (← findSysroot)
  let modules := arguments.map String.toName
  -- With its extensions loaded, Lean looks up each name's axioms and does not walk its proof again.
  enableInitializersExecution
  let env ← importModules (modules.toArray.map ({ module := · })) {} (loadExts := true)
  let names := (env.header.moduleNames.zip env.header.moduleData).flatMap fun (name, data) =>
    if modules.contains name then data.constNames else #[]
  let claims := names.filter (·.getPrefix == `Claim)
  let context : Core.Context := { fileName := "", fileMap := default }
  let (unsound, _) ← (names.flatMapM axiomFaults).toIO context { env }
  let faults := unsound ++ claims.filterMap (claimFault env)
  if faults.isEmpty then
    claims.forM fun claim => IO.println s!"Proved: {claim}"
    return 0
  faults.forM IO.eprintln
  return 1
