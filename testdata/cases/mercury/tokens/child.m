:- module after_text__child.
:- interface.
:- type t ---> t.
