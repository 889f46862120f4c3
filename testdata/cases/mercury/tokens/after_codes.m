:- module after_codes.
:- interface.
:- type t ---> t.
