(** Proves a goal by constructors alone, up to a fixed depth. *)
val climb : unit Proofview.tactic
