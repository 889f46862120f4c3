(** The OCaml code lands in Extract.out, beside this module's object. *)

Require Extraction.
Require Import Palindrome.

Extraction "mirror.ml" mirror.
