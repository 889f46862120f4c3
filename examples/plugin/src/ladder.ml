let max_depth = 8

let rec within depth =
  if depth = 0 then Tacticals.tclZEROMSG (Pp.str "climb gives up")
  else
    let deeper = Proofview.Goal.enter (fun _ -> within (depth - 1)) in
    Tactics.any_constructor false (Some deeper)

let climb = Proofview.tclORELSE (within max_depth) (fun _ -> within 0)
